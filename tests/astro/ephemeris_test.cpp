#include <sstream>

#include <gmock/gmock.h>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/units.hpp"

#include "support/scratch.hpp"
#include "time/quick_tdb.hpp"

namespace cometnav {
namespace {

Trajectory::State planet_at(std::string_view name, std::string_view utc) {
  const std::vector<ThirdBody> all = planets_and_moon();
  return std::ranges::find(all, name, &ThirdBody::name)
      ->from_sun.at(Epoch::parse(utc, TimeScale::utc));
}

double degrees_apart(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return degrees(std::acos(a.normalized().dot(b.normalized())));
}

TEST(Planets, AreWhereHistoryHasThem) {
  const auto apart_deg = [](const char* first, const char* second, const char* utc) {
    const Eigen::Vector3d earth_m = planet_at("earth", utc).position_m;
    return degrees_apart(
        planet_at(first, utc).position_m - earth_m,
        second == nullptr ? -earth_m : (planet_at(second, utc).position_m - earth_m).eval());
  };
  EXPECT_LT(apart_deg("mercury", nullptr, "2019-11-11T15:20:00"), 0.05) << "a transit";
  EXPECT_LT(apart_deg("venus", nullptr, "2012-06-06T01:29:00"), 0.17) << "a transit";
  EXPECT_LT(apart_deg("moon", nullptr, "2009-07-22T02:35:00"), 0.1) << "a central eclipse";
  EXPECT_NEAR(apart_deg("jupiter", "saturn", "2020-12-21T18:00:00"), 0.1, 0.03) << "a conjunction";
  const char* closest = "2003-08-27T09:51:00";
  EXPECT_NEAR(
      (planet_at("mars", closest).position_m - planet_at("earth", closest).position_m).norm(),
      55.758e9, 0.03e9);
  EXPECT_NEAR(planet_at("earth", "2014-01-04T12:00:00").velocity_m_s.norm(), 30'290, 20);
  EXPECT_THAT(test::error_of([] { planet_at("mars", "3200-01-01T00:00:00"); }),
              testing::HasSubstr("1000 to 3000"));
}

TEST(QuickTdb, IsWithinTenMicrosecondsOfTheFullSeries) {
  for (int k = -400; k <= 200; ++k) {
    const Epoch time = Epoch() + k * 353.7 * day_s;
    EXPECT_NEAR(astro::quick_tdb_s(time), time.seconds_since_j2000(TimeScale::tdb), 1e-5);
  }
}

TEST(Oem, IsWrittenInKilometresWithALowerTriangle) {
  const Epoch time = Epoch::parse("2014-10-15T12:06:00", TimeScale::utc);
  OemSegment segment{.object_name = "Ros\netta", .centre_name = "67P", .comments = {"Fitted"}};
  segment.states = {{time, {{1000, -2000, 500}, {0.25, 0, -1}}}, {time + 0.5, {}}};
  segment.covariances = {{time, 4e6 * Eigen::Matrix<double, 6, 6>::Identity()}};
  segment.covariances[0].matrix(1, 0) = -1e3;
  std::ostringstream text;
  write_oem({time, "us", {}, {segment}}, text);
  EXPECT_THAT(text.str(), testing::StartsWith(R"(CCSDS_OEM_VERS = 2.0
CREATION_DATE = 2014-10-15T12:06:00
ORIGINATOR = US

META_START
OBJECT_NAME = ROS_ETTA
OBJECT_ID = UNKNOWN
CENTER_NAME = 67P
REF_FRAME = EME2000
TIME_SYSTEM = UTC
START_TIME = 2014-10-15T12:06:00.000000
STOP_TIME = 2014-10-15T12:06:00.500000
INTERPOLATION = HERMITE
INTERPOLATION_DEGREE = 3
META_STOP

COMMENT Fitted
2014-10-15T12:06:00.000000 1.000000000000000e+00 -2.000000000000000e+00 5.000000000000000e-01 2.5)"));
  EXPECT_THAT(text.str(),
              testing::HasSubstr("COVARIANCE_START\nEPOCH = 2014-10-15T12:06:00.000000\n"
                                 "4.000000000000000e+00\n"
                                 "-1.000000000000000e-03 4.000000000000000e+00\n"));
  EXPECT_THAT(text.str(), testing::EndsWith(" 4.000000000000000e+00\nCOVARIANCE_STOP\n"));

  segment.states[1].time = time;
  EXPECT_THAT(test::error_of([&] {
                write_oem({time, "us", {}, {segment}}, text);
              }),
              testing::HasSubstr("must rise"));
  EXPECT_THAT(test::error_of([&] { write_oem({}, text); }), testing::HasSubstr("needs a segment"));
}

}  // namespace
}  // namespace cometnav
