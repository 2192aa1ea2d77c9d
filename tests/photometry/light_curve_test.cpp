#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/photometry/light_curve.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

LightCurve curve_of(const std::string& text, const LightCurveColumns& columns = {}) {
  const test::Scratch scratch;
  return read_light_curve(scratch.write("curve.txt", text), columns);
}

std::string refusal_of(const std::string& text, const LightCurveColumns& columns = {}) {
  return test::error_of([&] { curve_of(text, columns); });
}

std::string alcdef_session(const std::string& keys, const std::string& data) {
  return "STARTMETADATA\nOBJECTNUMBER=7\n" + keys + "ENDMETADATA\n" + data + "ENDDATA\n";
}

TEST(LightCurveTable, ReadsMagnitudesAndBands) {
  const LightCurve curve = curve_of(
      "JD,Mag,mag_err,Filter\n2457000.5,10,0.01,r\n2457000.6,,,r\n"
      "2457000.7,99.99,0,r\n2457000.75,12.5,0.02,g\n");
  EXPECT_EQ(curve.origin->iso(TimeScale::utc, 0), "2014-12-09T00:00:00");
  EXPECT_THAT(curve.time_s, ElementsAre(0, DoubleNear(21'600, 1e-4)));
  EXPECT_NEAR(curve.flux[0] / curve.flux[1], 10, 1e-9);
  EXPECT_NEAR(curve.sigma[0] / curve.flux[0], 0.00921, 1e-5);
  EXPECT_EQ(curve.curves[curve.curve[1]].band, "g");
  EXPECT_THAT(curve.notes, ElementsAre(HasSubstr("taken as UTC"), HasSubstr("2 rows")));
}

TEST(LightCurveTable, ReadsEveryFormOfTime) {
  for (const char* text : {"mjd,flux\n57000,1\n57000.25,2\n", "time_s,flux\n0,1\n21600,2\n",
                           "Time (h);flux\n0;1,5\n6;2\n", "t,flux\n2457000,1\n2457000.25,2\n",
                           "date,flux\n2014-12-09T00:00,1\n2014-12-09T06:00,2\n"}) {
    EXPECT_NEAR(curve_of(text).time_s[1], 21'600, 1e-4) << text;
  }
  EXPECT_NEAR(
      *curve_of("jd_utc,flux\n2457000,1\n").origin - *curve_of("jd_tt,flux\n2457000,1\n").origin,
      67.184, 1e-4);
  EXPECT_THAT(refusal_of("time,flux\n57000,1\n"), HasSubstr("`time_unit`"));
  EXPECT_EQ(curve_of("a,b\n2,1\n", {{{"time", "a"}, {"flux", "b"}}, "min"}).time_s[0], 120);
}

TEST(LightCurveTable, ReadsGeometryAndSplitsAtManoeuvres) {
  LightCurve curve = curve_of(
      "time_utc,flux,x_km,y_km,z_km,sun_x_au,sun_y_au,sun_z_au\n"
      "2014-07-01,5,2,0,0,0,3,0\n2014-07-03,5,1,0,0,0,3,0\n");
  EXPECT_THAT(curve.range_m, ElementsAre(2000, 1000));
  EXPECT_NEAR(degrees(curve.phase_rad[0]), 90, 1e-9);
  EXPECT_TRUE(curve.bisector[0].isApprox(Eigen::Vector3d(1, 1, 0).normalized()));
  curve.split_at({Epoch::parse("2014-07-02", TimeScale::utc)});
  EXPECT_THAT(curve.block, ElementsAre(0, 1));
}

TEST(LightCurveTable, ALongOneKeepsItsOrderAndNamesItsFirstFault) {
  constexpr int rows = 40'000;
  std::string text = "time_s,flux\n";
  for (int k = 0; k < rows; ++k)
    text += k % 1000 == 7 ? "unread,\n" : std::to_string(k) + "," + std::to_string(2 * k) + "\n";
  const LightCurve curve = curve_of(text);
  ASSERT_EQ(curve.flux.size(), rows - rows / 1000);
  EXPECT_TRUE(std::ranges::is_sorted(curve.time_s));
  for (std::size_t k = 0; k < curve.flux.size(); ++k) ASSERT_EQ(curve.flux[k], 2 * curve.time_s[k]);
  EXPECT_THAT(refusal_of(text + "1,one\n2,two\n"), HasSubstr("line 40002"));
}

TEST(LightCurveTable, SaysWhatIsWrong) {
  EXPECT_THAT(refusal_of("jd,height\n2457000,1\n"), HasSubstr("no column of fluxes"));
  EXPECT_THAT(refusal_of("jd,flux\n2457000,1\n57000,1\n"), HasSubstr("line 3"));
  EXPECT_THAT(refusal_of("jd,flux,range_km\n2457000,1,0\n"), HasSubstr("distance of 0"));
  EXPECT_THAT(refusal_of("jd,flux\n2457000,1\n", {{{"tim", "jd"}}}), HasSubstr("role"));
  EXPECT_THAT(refusal_of("jd,flux\n2457000,\n"), HasSubstr("no samples"));
}

TEST(Damit, TextAndJsonAgree) {
  for (const char* text :
       {"2\r\n1 0\r\n2450000.5 1.25 0 2 0 0 1 0\r\n1 1\r\n2450001.0 0.75 0 2 0 1 0 0",
        R"([{"LightCurve": {"scale": "0", "points_count": "1",
                            "points": "2450000.5 1.25 0 2 0 0 1 0\n"}},
            {"scale": 1, "points": [[2450001.0, 0.75, 0, 2, 0, 1, 0, 0]]}])"}) {
    const LightCurve curve = curve_of(text);
    EXPECT_THAT(curve.flux, ElementsAre(1.25, 0.75));
    EXPECT_NEAR(curve.time_s[1], 43'200, 1e-4);
    EXPECT_FALSE(curve.curves[0].calibrated);
    EXPECT_TRUE(curve.curves[1].calibrated);
    EXPECT_TRUE(curve.range_m.empty());  // or the light time would be taken out twice
    EXPECT_NEAR(degrees(curve.phase_rad[1]), 90, 1e-9);
    EXPECT_NEAR(degrees(std::asin(curve.bisector[0].z())), 23.4393, 1e-4);  // the solstice
  }
}

TEST(Damit, RefusesWrongCounts) {
  const std::string row = "2450000.5 1 0 2 0 0 1 0\n";
  EXPECT_THAT(refusal_of("1\n999999999999 0\n" + row), HasSubstr("end of the file"));
  EXPECT_THAT(refusal_of("1\n1 0\n" + row + row), HasSubstr("line 4: found more"));
  EXPECT_THAT(refusal_of("1\n1 0\n2450000.5 1\n"), HasSubstr("expected 8"));
  EXPECT_THAT(refusal_of(R"([{"points": "", "points_count": 2}])"), HasSubstr("found 0 points"));
  EXPECT_THAT(refusal_of("[{"), HasSubstr("not valid JSON"));
  EXPECT_THAT(refusal_of(std::string(100'000, '[')), HasSubstr("nested"));
}

TEST(Alcdef, PutsSessionsOnOneClock) {
  const std::string corrected = alcdef_session("LTCAPP=AVERAGE\nLTCDAYS=-0.01\nDIFFERMAGS=FALSE\n",
                                               "DATA=2457000.49|+10.000|+0.010|1.2\n");
  const std::string data = "DATA=2457000.50\t+12.500\n";  // the same instant, as observed
  for (const char* keys : {"LTCAPP=NONE\nLTCDAYS=-0.01\nDIFFERMAGS=TRUE\n", "LTCAPP=NONE\n"}) {
    const LightCurve curve = curve_of(corrected + alcdef_session(keys, data));
    EXPECT_NEAR(curve.time_s[0], curve.time_s[1], 1e-3);
    EXPECT_NEAR(curve.flux[0] / curve.flux[1], 10, 1e-9);
    EXPECT_TRUE(curve.curves[0].calibrated);
    EXPECT_FALSE(curve.curves[1].calibrated);
  }
  EXPECT_THAT(curve_of(alcdef_session("LTCAPP=POINT\n", data) + alcdef_session("", data)).notes,
              Contains(HasSubstr("disagree")));
}

TEST(Alcdef, RefusesTwoObjects) {
  const std::string data = "DATA=2457000.5|10\n";
  EXPECT_THAT(refusal_of(alcdef_session("", data) + alcdef_session("OBJECTNUMBER=8\n", data)),
              HasSubstr("one object"));
}

TEST(Alcdef, ASessionMayLackEnddata) {
  const std::string open =
      "STARTMETADATA\nOBJECTNUMBER=7\nLTCDAYS=-0.01\nENDMETADATA\nDATA=2457000.5|10\n";
  const std::string closed = alcdef_session("LTCDAYS=-0.01\n", "DATA=2457001.5|10\n");
  const LightCurve curve = curve_of(open + closed);
  EXPECT_THAT(curve.curve, ElementsAre(0, 1));
  EXPECT_THAT(curve.notes, ElementsAre("1 of the 2 sessions have no ENDDATA"));
  EXPECT_THAT(curve_of(closed + open).notes, ElementsAre(HasSubstr("may be cut short")));
}

TEST(LightCurveTable, ReadsAtlasByItsOwnNames) {
  const std::string text =
      "###MJD m dm uJy duJy F\n59000.0 18.9 0.05 100 5 o\n59000.5 -21.4 0.5 -10 4 c\n";
  const LightCurve curve = curve_of(text);
  EXPECT_NEAR(curve.time_s[1], 43'200, 1e-4);
  EXPECT_THAT(curve.flux, ElementsAre(100, -10));
  EXPECT_THAT(curve.sigma, ElementsAre(5, 4));
  EXPECT_EQ(curve.curves[curve.curve[1]].band, "c");
  const LightCurve magnitudes = curve_of(text, {{{"magnitude", "m"}}});
  EXPECT_NEAR(magnitudes.sigma[0] / magnitudes.flux[0], 0.05 * 0.921, 1e-4);
}

}  // namespace
}  // namespace cometnav
