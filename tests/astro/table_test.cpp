#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/input_warnings.hpp"
#include "cometnav/internal/text.hpp"

#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

Table table_of(std::string_view bytes) {
  return Table::read(test::Scratch().write("t.csv", bytes));
}

std::string error_in_column_x(std::string_view bytes) {
  return test::error_of([&] {
    const Table table = table_of(bytes);
    for (std::size_t row = 0; row < table.rows(); ++row) table.number(row, table.column("x"));
  });
}

TEST(Table, ReadsTheSameHoweverItWasSaved) {
  const std::string plain = "name,x_m,y_m\na,1.25,-2000.5\nb,3.125,4\n";
  const std::vector<std::string> files = {
      plain,
      "\uFEFF" + plain,
      test::gzip_of(plain),
      test::with_line_ends(plain, "\r"),
      test::with_line_ends(plain, "\r\n"),
      test::with_line_ends(plain, ",,\n\n,,,,\n"),
      "\xFF\xFE" + test::widened(plain, 2, std::endian::little),
      "Rosetta's orbit, final\nExported,2024\n\n" + plain,
      "\"# a comment, quoted\",,\n" + plain + "# the end",
      "name;x_m;y_m\na;1,25;-2.000,5\nb;3,125;4",
      "sep=;\nname;x_m;y_m\na;1.25;-2'000.5\nb;3.125;4",
      "A title, with, many, commas\nname;x_m;y_m\na;1,25;-2\u00A0000,5\nb;3,125;4",
      "NAME\tX m\tY_M\na\t1,25\t\u22122000,5\nb\t3,125\t4",
      "name,\tx_m,\ty_m\n a ,\t1.25\u00A0,\t\"-2,000.5\" \n\"b\",\t+3.125,\t4",
      "The orbit of Rosetta in 2014\nname   x_m   y_m\n a  1.25  -2.0005D3 \n b\t3.125 4",
      "# name x_m y_m\na 1.25 -2000.5\nb 3.125 4",
      "Orbit, of, Rosetta\nName,X (m),y [metres]\na,1.25,-2000.5\nb,3.125,4",
      "name  x (m)  y [ m ]\na 1.25 -2000.5\nb 3.125 4",
      "name,x / m,y \uFF08m\uFF09\na,1.25,-2000.5\nb,3.125,4",
      "# name x(m) y [m]\na 1.25 -2000.5\nb 3.125 4",
      ",name,x_m,y_m\n0,a,1.25,-2000.5\n1,b,3.125,4",
      "name,x_m,y_m,note\na,1.25,-2000.5\nname,x_m,y_m,note\nb,3.125,4,late"};
  for (const std::string& bytes : files) {
    SCOPED_TRACE(bytes);
    const Table table = table_of(bytes);
    ASSERT_EQ(table.rows(), 2U);
    EXPECT_EQ(table.text(1, table.column("name")), "b");
    EXPECT_EQ(table.number(0, table.column("x_m")), 1.25);
    EXPECT_EQ(table.number(1, table.column("x_m")), 3.125);
    EXPECT_EQ(table.number(0, table.column("y_m")), -2000.5);
  }
}

TEST(Table, KeepsQuotedTextAndCountsItsLines) {
  const Table table = table_of("a,b,c\n\"x, \"\"y\"\"\nz\",,1\n\"#2\",5\" wide\n");
  EXPECT_EQ(table.text(0, 0), "x, \"y\"\nz");
  EXPECT_EQ(table.text(0, 1), "");
  EXPECT_EQ(table.text(1, 0), "#2");
  EXPECT_EQ(table.text(1, 1), "5\" wide");
  EXPECT_EQ(table.text(1, 2), "");
  EXPECT_THAT(test::error_of([&] { table.reject(1, "why"); }), HasSubstr("t.csv: line 4: why"));
}

TEST(Table, ReadsOneColumnNoRowsOrOnlyWords) {
  EXPECT_EQ(table_of("x\n1,5\n2,5\n").number(1, 0), 2.5);
  EXPECT_EQ(table_of("time\n2014-11-12 12:00\n").text(0, 0), "2014-11-12 12:00");
  EXPECT_EQ(table_of("x,y\n").rows(), 0U);
  EXPECT_EQ(table_of("Title\nframe,camera\na,navcam\nb,osiris\n").text(1, 1), "osiris");
}

TEST(Table, ReadsTimesAndVectors) {
  const Table table =
      table_of("time,jd_tt,sun_x_m,sun_y_m,sun_z_m\n2000-01-01 12:00,2451545.00000000001,1,2,3");
  EXPECT_NEAR(table.epoch(0, 1, TimeScale::tt) - table.epoch(0, 0, TimeScale::tt), 864e-9, 1e-10);
  EXPECT_EQ(table.vector(0, "sun_", "_m"), Eigen::Vector3d(1, 2, 3));
  EXPECT_THAT(test::error_of([&] { table.epoch(0, 2, TimeScale::tt); }),
              HasSubstr("line 2, column \"sun_x_m\""));
}

TEST(Table, ConvertsUnitsOrRefusesThem) {
  const Table table = table_of(
      "x (km),y_au,z [mm],Vx (km s^-1),RA [rad],dec (\u00B0),a (cm/s\u00B2),duration (min),"
      "sample (px),size_m (km),depth (ft),rho [g/cm3]\n2,3,4,5,0.5,7,8,9,10,11,12,0.5");
  EXPECT_EQ(table.vector(0, "", "_m"), Eigen::Vector3d(2000, 3 * 149'597'870'700.0, 0.004));
  for (const auto& [name, value] : {std::pair{"vx_m_s", 5000.0},
                                    {"ra_deg", 28.64788975654116},
                                    {"dec_arcsec", 25'200},
                                    {"a_m_s2", 0.08},
                                    {"duration_s", 540},
                                    {"sample", 10},
                                    {"rho_kg_m3", 500}}) {
    EXPECT_NEAR(table.number(0, table.quantity(name)), value, 1e-12 * value) << name;
  }
  EXPECT_FALSE(table.find_column("x_m"));
  EXPECT_FALSE(table.find_number(0, "speed_m_s"));
  EXPECT_THAT(test::error_of([&] { table.column("x_m"); }),
              HasSubstr("line 1: found the column \"x (km)\", expected x_m"));
  for (const char* name : {"depth_m", "size_m", "duration_m", "vx_m"})
    EXPECT_THAT(test::error_of([&] { table.find_quantity(name); }), HasSubstr("converts")) << name;
}

TEST(Table, ATimeColumnMayNameAnotherScale) {
  const Table table = table_of("Time (TAI),x\n2014-11-12T00:00:35,1");
  EXPECT_EQ(table.epoch(0, table.column("time_utc"), TimeScale::utc),
            Epoch::parse("2014-11-12", TimeScale::utc));
}

TEST(Table, WarnsOfCommentsThatAreRows) {
  for (const char* bytes :
       {"name,x,y\na,1,2\n#2 spare,3,4\n", "name,x,y,note\na,1,2,far\n# b,3,4\n",
        "x y\n1 2\n# 3 4\n", "id x\na 2\n# 4", "x;y\n\n#1,5;2\n", "frame,camera\na,b\n#c,d"}) {
    EXPECT_THAT(table_of(bytes).warnings(),
                testing::ElementsAre(HasSubstr("t.csv: line 3: skipped")))
        << bytes;
  }
  for (const char* bytes : {"# 1,2\nx,y\n1,2\n", "x,y\n1,2\n# later, by hand\n# 2014\n#\n",
                            "x y\n1 2\n# orbit 2\n", "name,x\n\"#2\",1\nb#,2"}) {
    EXPECT_THAT(table_of(bytes).warnings(), testing::IsEmpty()) << bytes;
  }
}

TEST(Table, AMeshIsNotTakenForOneWithCommentedRows) {
  const test::Scratch scratch;
  EXPECT_THAT(
      internal::input_warnings(scratch.write("a.obj", "o rock\nv 1 2 3\nv 4 5 6\n# faces 0\n")),
      testing::IsEmpty());
}

TEST(Table, NeverGuessesAtThousands) {
  for (const char* bytes :
       {"x,y\n\"1,234\",2", "x;y\n1.234;2", "x;y\n1.234;2,5", "x;y\n1,234;2.5", "x\ty\n1,234\t2"}) {
    EXPECT_THAT(error_in_column_x(bytes), HasSubstr("ambiguous")) << bytes;
  }
  EXPECT_EQ(table_of("x;y\n1,234;2").number(0, 0), 1.234);
  EXPECT_EQ(table_of("x;y\n1.234.567;2").number(0, 0), 1234567);
}

TEST(Table, ReadsBackNamesThatWereKeptFromBeingFormulas) {
  for (const std::string name : {"=1+1", "@a", "-x", "+", "'tis"}) {
    const std::string text = "name,x\n" + internal::csv_cell(name) + ",1\n";
    EXPECT_EQ(Table::read(test::Scratch().write("names.csv", text)).text(0, 0), name);
  }
}

TEST(Table, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "no header"},
      {"1,2\n3,4", "no header"},
      {"PK\3\4", "workbook"},
      {"a,b\n1,2", R"(no column "x"; the header has "a", "b")"},
      {"x,X\n1,2", "two columns"},
      {"x,y\n1,2\n1,5,2,5\n3,4", "line 3: found 4 cells"},
      {"x y z\n1 2 3\n1 3\n4 5 6", "line 3: found 2 cells"},
      {"x,y\n1,2\n\"3,4\n5,6", "line 3: a quotation mark"},
      {"x,y\n,2", "empty cell"},
      {"x,y\nNaN,2", "finite"},
      {"x,y\n1e308,2", "up to 1e+100"},
      {"x,y\n1,2\n#DIV/0!,2", "#DIV/0!"},
      {"x;y\n1.23.4;2", "finite"}};
  for (const auto& [bytes, cause] : cases)
    EXPECT_THAT(error_in_column_x(bytes), HasSubstr(cause)) << bytes;
}

}  // namespace
}  // namespace cometnav
