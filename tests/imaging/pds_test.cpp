#include "formats/odl.hpp"
#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

std::string pds3_label(const std::string& pointer, const std::string& image) {
  return "PDS_VERSION_ID = PDS3\r\nRECORD_BYTES = 512\r\n^IMAGE = " + pointer +
         "\r\nOBJECT = IMAGE\r\n" + image + "\r\nEND_OBJECT = IMAGE\r\nEND\r\n";
}

const std::string two_by_two =
    "LINES = 2 LINE_SAMPLES = 2 SAMPLE_TYPE = UNSIGNED_INTEGER SAMPLE_BITS = 8";
const std::string four_bytes = bytes_of({1, 2, 3, 4});

Frame read_pds3_image(const std::string& image, const std::string& data) {
  const Scratch scratch;
  scratch.write("A.IMG", data);
  return read_frame(scratch.write("A.LBL", pds3_label("\"A.IMG\"", image)));
}

TEST(Odl, ReadsOddButLawfulLabels) {
  const imaging::OdlBlock label =
      imaging::parse_odl("a", R"(CCSD3ZF0000100000001NJPL3IF0PDSX00000001
/* a comment with a "quote
^DESCRIPTION = "NOT_HERE.PDF"  /*** closed ***/
Rosetta:Path = ("lsk\", 'ck\A.BC')
NOTE = "first
END
   /* no comment */ last"
EMPTY =
SPEED = (1, 2 <m/s>,
         +3.E0) <KM/S>
GROUP = G
  OBJECT = O
    MASK = 16#fF#  SET = {(1, 2), (3, N/A)}
  END_OBJECT
END_GROUP = G
END
"binary)");
  EXPECT_EQ(label.find("rosetta:path")->items[0].text, "lsk\\");
  EXPECT_EQ(label.find("note")->text(), "first END /* no comment */ last");
  EXPECT_EQ(label.find("empty"), nullptr);
  const std::vector<imaging::UnitSize> units{{"m/s", 1}, {"km/s", 1000}};
  EXPECT_EQ(label.find("speed")->vector(units), Eigen::Vector3d(1000, 2, 3000));
  EXPECT_EQ(label.find("mask"), nullptr);
  EXPECT_EQ(label.search("mask")->integer(), 255);
  EXPECT_EQ(label.search("set"), nullptr);
}

TEST(Odl, NamesTheLineOfAFault) {
  const auto error = [](const std::string& text) {
    return error_of([&] { imaging::parse_odl("a.lbl", text); });
  };
  EXPECT_THAT(error("A = 1\nB 2\nEND"), HasSubstr("a.lbl: line 2: expected \"=\""));
  EXPECT_THAT(error("A = 1\nB = \"open\nEND"), HasSubstr("line 2: the closing"));
  EXPECT_THAT(error("A = 1\nB = 12"), HasSubstr("truncated"));
  EXPECT_THAT(error("OBJECT = X\nEND"), HasSubstr("ends within"));
  EXPECT_THAT(error("A = " + std::string(100000, '(')), HasSubstr("too deeply"));
}

TEST(Pds3, FollowsEveryKindOfPointer) {
  const Scratch scratch;
  scratch.write("data.img", std::string(512, 'x') + four_bytes);
  for (const char* pointer : {"(\"DATA.IMG\", 2)", "(\"[VOLUME.DIR]DATA.IMG\",513 <BYTES>)"}) {
    const auto label = scratch.write("Data.lbl", pds3_label(pointer, two_by_two));
    EXPECT_THAT(values_of(read_frame(label)), ElementsAre(1, 2, 3, 4));
    EXPECT_EQ(read_frame(scratch / "data.img").format, "PDS3");
  }
  for (const char* pointer : {"2", "513 <bytes>"}) {
    std::string product = pds3_label(pointer, two_by_two);
    const auto copied_label = scratch.write("b.lbl", product);
    product.resize(512);
    const Frame frame = read_frame(write_gzipped(scratch / "b.img.gz", product + four_bytes));
    EXPECT_THAT(values_of(frame), ElementsAre(1, 2, 3, 4));
    EXPECT_EQ(frame.name, "b");
    EXPECT_EQ(values_of(read_frame(copied_label)), values_of(frame));
  }
  const auto label = scratch.write(
      "c.lbl",
      "PDS_VERSION_ID = PDS3 OBJECT = FILE FILE_NAME = \"DATA.IMG\" RECORD_BYTES = 256 "
      "^IMAGE = 3 OBJECT = IMAGE " +
          two_by_two + " END_OBJECT END_OBJECT END");
  EXPECT_THAT(values_of(read_frame(label)), ElementsAre(1, 2, 3, 4));
}

TEST(Pds3, DecodesEachSampleType) {
  const std::vector<std::tuple<std::string, std::string, float>> cases{
      {"MSB_INTEGER", bytes_of({0xFE}), -2},
      {"MSB_INTEGER", bytes_of({0xFF, 0xFE}), -2},
      {"VAX_INTEGER", bytes_of({0xFE, 0xFF, 0xFF, 0xFF}), -2},
      {"LSB_UNSIGNED_INTEGER", bytes_of({0xFE, 0xFF}), 65534},
      {"\"SUN UNSIGNED INTEGER\"", bytes_of({0, 0, 0, 0, 0, 0, 1, 2}), 258},
      {"IEEE_REAL", bytes_of({0xC0, 0x20, 0, 0}), -2.5},
      {"PC_REAL", bytes_of({0, 0, 0, 0, 0, 0, 0x04, 0xC0}), -2.5},
      {"VAX_REAL", bytes_of({0x20, 0xC1, 0, 0}), -2.5}};
  for (const auto& [type, data, value] : cases) {
    const std::string image =
        fmt::format("LINES=1 LINE_SAMPLES=1 SAMPLE_TYPE={} SAMPLE_BITS={}", type, 8 * data.size());
    EXPECT_THAT(values_of(read_pds3_image(image, data)), ElementsAre(value)) << type;
  }
}

TEST(Pds3, SkipsPrefixesSuffixesAndOtherBands) {
  EXPECT_THAT(values_of(read_pds3_image(two_by_two + " LINE_PREFIX_BYTES = 2 LINE_SUFFIX_BYTES = 1",
                                        bytes_of({9, 9, 1, 2, 9, 9, 9, 3, 4, 9}))),
              ElementsAre(1, 2, 3, 4));
  for (const auto& [order, data] :
       {std::pair{"BAND_SEQUENTIAL", bytes_of({1, 2, 3, 4, 9, 9, 9, 9})},
        {"LINE_INTERLEAVED", bytes_of({1, 2, 9, 9, 3, 4, 9, 9})},
        {"SAMPLE_INTERLEAVED", bytes_of({1, 9, 2, 9, 3, 9, 4, 9})}}) {
    const Frame frame =
        read_pds3_image(two_by_two + " BANDS = 2 BAND_STORAGE_TYPE = " + order, data);
    EXPECT_THAT(values_of(frame), ElementsAre(1, 2, 3, 4));
    EXPECT_THAT(frame.warnings, ElementsAre(HasSubstr("first of 2 bands")));
  }
}

TEST(Pds3, ScalesAndFlagsBlanks) {
  const Frame frame =
      read_pds3_image(two_by_two + " SCALING_FACTOR=0.5 OFFSET=10 MISSING_CONSTANT=3", four_bytes);
  EXPECT_THAT(values_of(frame), ElementsAre(10.5, 11, 0, 12));
  EXPECT_EQ(frame.mask(0, 1), pixel_flag::missing);
  for (const std::string constant : {"16#FF7FFFFB#", "-3.4028227E+38"}) {
    const Frame real = read_pds3_image(
        "LINES=1 LINE_SAMPLES=1 SAMPLE_TYPE=PC_REAL SAMPLE_BITS=32 MISSING_CONSTANT=" + constant,
        bytes_of({0xFB, 0xFF, 0x7F, 0xFF}));
    EXPECT_EQ(real.mask(0, 0), pixel_flag::missing) << constant;
  }
}

TEST(Pds3, KeepsTheDisplayDirectionWithoutFlipping) {
  const Frame frame = read_pds3_image(
      two_by_two + " LINE_DISPLAY_DIRECTION=UP SAMPLE_DISPLAY_DIRECTION=\"LEFT\"", four_bytes);
  EXPECT_THAT(values_of(frame), ElementsAre(1, 2, 3, 4));
  EXPECT_TRUE(frame.display.first_line_at_bottom && frame.display.first_sample_at_right);
}

TEST(Pds3, RefusesWhatItCannotReadRightly) {
  const auto error = [](const std::string& image, const std::string& data = four_bytes) {
    return error_of([&] { read_pds3_image(image, data); });
  };
  EXPECT_THAT(error(two_by_two, "abc"), HasSubstr("A.IMG: truncated: it has 3 bytes"));
  EXPECT_THAT(error(replaced(two_by_two, "LINES = 2", "LINES = 99999")), HasSubstr("16384"));
  EXPECT_THAT(error(replaced(two_by_two, "LINES = 2", "")), HasSubstr("lacks LINES"));
  EXPECT_THAT(error(replaced(two_by_two, "= 8", "= 12")), HasSubstr("line 5, SAMPLE_BITS"));
  EXPECT_THAT(error(two_by_two + " ENCODING_TYPE = HUFFMAN_FIRST_DIFFERENCE"),
              HasSubstr("compressed"));

  const Scratch scratch;
  EXPECT_THAT(read_error(scratch.write("A.LBL", pds3_label("\"B.IMG\"", two_by_two))),
              HasSubstr("not beside it"));
  EXPECT_THAT(read_error(scratch.write("A.IMG", four_bytes)), HasSubstr("describes another file"));
}

TEST(Pds3, ReadsTheFitsFileThatItPointsTo) {
  const Scratch scratch;
  scratch.write("A.FIT", fits_image(2, 2, {"BZERO=100"}));
  const std::string label = pds3_label("(\"A.FIT\", 2881 <BYTES>)", two_by_two);
  EXPECT_THAT(values_of(read_frame(scratch.write("A.LBL", label))), testing::Each(101));
  EXPECT_THAT(read_error(scratch.write("A.LBL", replaced(label, "2881", "81"))),
              HasSubstr("no image starts"));
}

const std::string pds4_label = R"(<?xml version="1.0"?>
<pds:Product_Observational xmlns:pds="http://pds.nasa.gov/pds4/pds/v1">
<Time_Coordinates><start_date_time>2020-01-01T00:00:00Z</start_date_time>
  <stop_date_time>2020-01-01T00:00:03Z</stop_date_time></Time_Coordinates>
<img:exposure_duration unit="ms">3000</img:exposure_duration>
<disp:vertical_display_direction>Bottom to Top</disp:vertical_display_direction>
<File_Area_Observational><File><file_name>A.DAT</file_name></File>
<pds:Array_2D_Image><offset unit="byte">1</offset>
  <Element_Array><data_type>SignedMSB2</data_type><scaling_factor>2</scaling_factor>
    <value_offset>1</value_offset></Element_Array>
  <Axis_Array><axis_name>Sample</axis_name><elements>3</elements>
    <sequence_number>2</sequence_number></Axis_Array>
  <Axis_Array><axis_name>Line</axis_name><elements>1</elements>
    <sequence_number>1</sequence_number></Axis_Array>
  <Special_Constants><missing_constant>7</missing_constant></Special_Constants>
</pds:Array_2D_Image></File_Area_Observational></pds:Product_Observational>)";

TEST(Pds4, IsReadFromTheLabelOrTheData) {
  const Scratch scratch;
  for (const auto& file : {scratch.write("a.lblx", pds4_label),
                           scratch.write("a.dat", bytes_of({9, 1, 0, 0xFF, 0xFF, 0, 7}))}) {
    const Frame frame = read_frame(file);
    EXPECT_THAT(values_of(frame), ElementsAre(513, -1, 0));
    EXPECT_EQ(frame.mask(2, 0), pixel_flag::missing);
    EXPECT_EQ(utc_of(frame), "2020-01-01T00:00:01.500");
    EXPECT_EQ(frame.exposure_s, 3);
    EXPECT_TRUE(frame.display.first_line_at_bottom);
  }
  EXPECT_THAT(read_error(scratch.write("b.xml", pds4_label.substr(0, 300))),
              HasSubstr("truncated"));
  EXPECT_THAT(read_error(scratch.write("b.xml", replaced(pds4_label, "SignedMSB2", "ComplexMSB8"))),
              HasSubstr("<data_type>"));
}

}  // namespace
}  // namespace cometnav::test
