#include <numbers>

#include <gmock/gmock.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/dsk.hpp"

#include "astro/made_kernels.hpp"
#include "support/saved_as.hpp"

namespace cometnav::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

template <typename Value>
std::vector<Value> copy_of(std::span<const Value> values) {
  return {values.begin(), values.end()};
}

TEST(TextKernel, ReadsAssignmentsWhateverTheLineEnds) {
  const std::string text = R"(KPL/PCK
A = 99 is a comment, as is \begindata within a line.
   \begindata
A = ( 1, 2.5D1
      -3e-1 )
A+= 4
SA+Y = ( 'it''s, (so)'  '' )
DATES = ( @2000-JAN-2 @2000-01-01/12:01:00.5, @01-JAN-2000-13:00 )
B = 1
NAIF_BODY_NAME += ( 'my  Probe', 'EARTH' )
NAIF_BODY_CODE += ( -77, 5 )
\begintext
B = 3
)";
  const Scratch scratch;
  for (const char* end : {"\n", "\r\n"}) {
    const Kernels kernels =
        kernels_from(scratch, {with_line_ends(text, end), "\\begindata\nB = 2"});
    EXPECT_THAT(copy_of(kernels.numbers("A")), ElementsAre(1, 25, -0.3, 4));
    EXPECT_THAT(copy_of(kernels.texts("SA+Y")), ElementsAre("it's, (so)", ""));
    EXPECT_THAT(copy_of(kernels.numbers("DATES")), ElementsAre(43'200, 60.5, 3600));
    EXPECT_THAT(copy_of(kernels.numbers("B")), ElementsAre(2));
    EXPECT_EQ(kernels.find_id(" My probe"), -77);
    EXPECT_EQ(kernels.find_id("earth"), 5);
    EXPECT_EQ(kernels.find_id("dss-26"), 399'026);
    EXPECT_EQ(kernels.find_id("nobody"), std::nullopt);
  }
}

// The values in these two are those that CSPICE N0067 reads.
TEST(TextKernel, LetsPassWhatSpiceDoesAndSaysSo) {
  const Scratch scratch;
  const Kernels kernels = kernels_from(scratch, {R"(\begindata
OPEN = 'it''s
LIST = ( 'a
         'b' )
SHUT = ( 1 ) LOST = 2
,ODD, = ( -PI, 1e E2 1e-400 ))
CUT = ( 1 2
)"});
  EXPECT_THAT(copy_of(kernels.texts("OPEN")), ElementsAre("it's"));
  EXPECT_THAT(copy_of(kernels.texts("LIST")), ElementsAre("a", "b"));
  EXPECT_TRUE(kernels.numbers("LOST").empty());
  EXPECT_THAT(copy_of(kernels.numbers("ODD")), ElementsAre(-std::numbers::pi, 1, 100, 0));
  EXPECT_THAT(copy_of(kernels.numbers("CUT")), ElementsAre(1, 2));
  EXPECT_THAT(
      kernels.warnings(),
      ElementsAre(HasSubstr("line 2: a text in OPEN has no closing quote"), HasSubstr("line 3"),
                  HasSubstr("line 5: \"LOST = 2\" after"), HasSubstr("cut short")));
}

TEST(TextKernel, ReadsDatesAsSpiceDoes) {
  const Scratch scratch;
  for (const auto& [date, seconds] :
       std::vector<std::pair<std::string, double>>{{"1972-JAN-1", -883'656'000},
                                                   {"01-MAY-1991/16:25", -273'612'900},
                                                   {"March-7-1987-3:10:39.221", -404'642'960.779},
                                                   {"2/4/1987", -407'332'800},
                                                   {"2004-123//12:00", 136'771'200},
                                                   {"2004-123T12:00", 136'771'200},
                                                   {"1998-05-12/12", -51'753'600},
                                                   {"2451545.5JD", 43'200},
                                                   {"2016-12-31T23:59:60", 536'500'800},
                                                   {"2000-01-01T12:00:00Z", 0},
                                                   {"2000JAN01", -43'200},
                                                   {"2020-02-30", 636'292'800}}) {
    EXPECT_NEAR(kernels_from(scratch, {"\\begindata\nT = @" + date}).numbers("T")[0], seconds, 1e-6)
        << date;
  }
}

TEST(TextKernel, FaultsNameTheirLine) {
  const Scratch scratch;
  const auto why = [&](const std::string& text) {
    return error_of([&] { kernels_from(scratch, {text}); });
  };
  EXPECT_THAT(why("\\begindata\nA = 1\nB = x"), HasSubstr("line 3"));
  EXPECT_THAT(why("\\begindata\nA = ("), HasSubstr("A has no value"));
  EXPECT_THAT(why("\\begindata\nA = ( 'open )\nB = 1"), HasSubstr("line 3"));
  EXPECT_THAT(why("\\begindata\nA = @2000-13-01"), HasSubstr("@date"));
  EXPECT_THAT(why("\\begindata\nA = ( 1 'a' )"), HasSubstr("mixes"));
  EXPECT_THAT(why("time_utc,x_m\n"), HasSubstr("not a SPICE kernel"));
  EXPECT_THAT(why("DAFETF NAIF DAF ENCODED TRANSFER FILE"), HasSubstr("tobin"));
  EXPECT_EQ(why("\\begindata\nDELTET/DELTA_AT = ( 10 @1972-JAN-1 36 @2015-JUL-1 )"), "no error");
  EXPECT_THAT(why("\\begindata\nDELTET/DELTA_AT = ( 38 @2018-JAN-1 )"), HasSubstr("ERFA"));
}

TEST(MetaKernel, JoinsLongPathsAndFindsFilesBesideItself) {
  const Scratch scratch;
  const std::string folder(200, 'f');
  std::filesystem::create_directories(scratch / folder / folder);
  scratch.write(folder + "/" + folder + "/far.bsp",
                made_daf("DAF/SPK ", {resting(-5, 10, {1, 0, 0})}));
  scratch.write("near.bsp.gz", gzip_of(made_daf("DAF/SPK ", {resting(-5, 10, {2, 0, 0}, 0, 10)})));
  const std::array meta{scratch.write(
      "all.tm", "\\begindata\nPATH_SYMBOLS = ( 'K' 'KK' )\nPATH_VALUES = ( 'wrong' '" + folder +
                    "/+'\n'" + folder +
                    "' )\nKERNELS_TO_LOAD = ( '$KK/f+' 'ar.bsp'\n'near.bsp' )\n")};
  const Trajectory path = Kernels(meta).trajectory("-5", "SUN");
  EXPECT_EQ(path.at(at_tdb(5)).position_m.x(), 2000);
  EXPECT_EQ(path.at(at_tdb(50)).position_m.x(), 1000);
  EXPECT_EQ(summarise_kernel(meta[0]).listed_files.size(), 2);
  const auto why = [&](const std::string& listed) {
    return error_of(
        [&] { kernels_from(scratch, {"\\begindata\nKERNELS_TO_LOAD = '" + listed + "'"}); });
  };
  EXPECT_THAT(why("gone.bsp"), HasSubstr("gone.bsp is not there"));
  EXPECT_THAT(why("all.tm"), HasSubstr("itself a meta-kernel"));
}

// A tetrahedron: the file record, a directory, a record of integers, then one of doubles.
std::string made_dsk(std::endian order) {
  std::string bytes(4096, '\0');
  bytes.replace(0, 8, "DAS/DSK ")
      .replace(84, 8, order == std::endian::big ? "BIG-IEEE" : "LTL-IEEE");
  const auto fill = [&](std::size_t at, const auto& values) {
    for (const auto value : values)
      place(bytes, std::exchange(at, at + sizeof value), value, order);
  };
  fill(1024 + 32, std::array{3, 1, -1});
  fill(2048, std::array{1'000'000, 4, 4, -1, -1, 11, 22, 0, 46, 0, 0, 4, 4});
  fill(2048 + 4 * 21, std::array{1, 3, 2, 1, 2, 4, 2, 3, 4, 1, 4, 3});
  fill(3072, Doubles{7, 1000012, 1, 2, 10014});
  fill(3072 + 8 * 34, Doubles{0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3});
  return bytes;
}

TEST(Dsk, GivesItsPlatesInBothByteOrders) {
  const Scratch scratch;
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const auto segments = internal::read_dsk(scratch.write("rock.bds", made_dsk(order)));
    ASSERT_EQ(segments.size(), 1);
    EXPECT_EQ(segments[0].vertices_km.at(3), Eigen::Vector3d(0, 0, 3));
    EXPECT_THAT(segments[0].plates.at(3), ElementsAre(1, 4, 3));
  }
  EXPECT_EQ(summarise_kernel(scratch / "rock.bds").groups.at(0).frame, "IAU_MARS");
  EXPECT_EQ(read_body(scratch.write("rock.yaml", "shape: {file: rock.bds}"))
                .required_shape()
                .metres_per_unit,
            1000);
  EXPECT_THAT(
      error_of([&] {
        internal::read_dsk(scratch.write("cut.bds", made_dsk(std::endian::big).substr(0, 3500)));
      }),
      HasSubstr("cut short"));
}

TEST(Dsk, GivesEachSegmentAndRefusesOnesThatShareData) {
  const Scratch scratch;
  const auto with_second_at = [&](int integers, int doubles) {
    std::string bytes = made_dsk(std::endian::little);
    bytes.replace(2048 + 4 * 41, 4UL * 22, bytes.substr(2048 + 4 * 11, 4UL * 22));
    bytes.replace(3072 + 8 * 46, 8UL * 46, bytes.substr(3072, 8UL * 46));
    place(bytes, 3072 + 8 * 91, 5.0, std::endian::little);
    for (const auto& [index, value] : {std::pair{4, 34}, {34, -1}, {35, integers}, {37, doubles}})
      place(bytes, 2048 + 4 * index, value, std::endian::little);
    return internal::read_dsk(scratch.write("two.bds", bytes));
  };
  const auto segments = with_second_at(41, 46);
  ASSERT_EQ(segments.size(), 2);
  EXPECT_EQ(segments[0].vertices_km.at(3).z(), 3);
  EXPECT_EQ(segments[1].vertices_km.at(3).z(), 5);
  EXPECT_THAT(error_of([&] { with_second_at(11, 46); }), HasSubstr("segments overlap"));
  EXPECT_THAT(error_of([&] { with_second_at(41, 0); }), HasSubstr("segments overlap"));
}

}  // namespace
}  // namespace cometnav::test
