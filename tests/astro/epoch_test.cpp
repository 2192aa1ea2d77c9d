#include <erfa.h>
#include <gmock/gmock.h>

#include "cometnav/astro/epoch.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;
using enum TimeScale;

Epoch at_utc(std::string_view text) {
  return Epoch::parse(text, utc);
}

// The worked example of "SOFA Time Scale and Calendar Tools", whose site moves TDB by a
// microsecond.
TEST(Epoch, MatchesSofasExample) {
  const Epoch time = at_utc("2006-01-15T21:24:37.5");
  EXPECT_EQ(time.iso(tai, 6), "2006-01-15T21:25:10.500000");
  EXPECT_EQ(time.iso(tt, 6), "2006-01-15T21:25:42.684000");
  EXPECT_NEAR(Epoch::parse("2006-01-15T21:25:42.684373", tdb) - time, 0, 3e-6);
}

TEST(Epoch, J2000IsNoonTt) {
  const Epoch j2000 = Epoch::from_seconds_since_j2000(0, tt);
  EXPECT_EQ(j2000.iso(utc), "2000-01-01T11:58:55.816");
  EXPECT_EQ(j2000.julian_date(tt), 2451545.0);
}

TEST(Epoch, UtcAgreesWithErfaFrom1961To2030) {
  for (double day = 2437300.5; day < 2462502; day += 37) {
    double tai_day = 0;
    double tai_fraction = 0;
    eraUtctai(day, 0.7, &tai_day, &tai_fraction);
    const Epoch time = Epoch::from_julian_date(day, 0.7, utc);
    ASSERT_NEAR(time - Epoch::from_julian_date(tai_day, tai_fraction, tai), 0, 1e-9) << day;
    ASSERT_NEAR(time.julian_date(utc), day + 0.7, 1e-9);
  }
}

TEST(Epoch, CountsLeapSeconds) {
  EXPECT_EQ(at_utc("2015-07-01") - at_utc("2015-06-30T23:59:59"), 2);
  EXPECT_EQ(at_utc("2016-12-31T23:59:60.25").iso(tai), "2017-01-01T00:00:36.250");
  EXPECT_EQ(at_utc("2017-01-01T00:59:60+01:00").iso(utc, 0), "2016-12-31T23:59:60");
  EXPECT_EQ(at_utc("1972-01-01").iso(tai, 0), "1972-01-01T00:00:10");
}

TEST(Epoch, RoundsAcrossMinutesAndLeapSeconds) {
  EXPECT_EQ(at_utc("2014-11-12T15:34:59.9996").iso(utc), "2014-11-12T15:35:00.000");
  EXPECT_EQ(at_utc("2014-12-31T23:59:59.9996").iso(utc), "2015-01-01T00:00:00.000");
  EXPECT_EQ(at_utc("2016-12-31T23:59:59.9996").iso(utc), "2016-12-31T23:59:60.000");
  EXPECT_EQ(at_utc("2016-12-31T23:59:60.9996").iso(utc), "2017-01-01T00:00:00.000");
  EXPECT_EQ((at_utc("2014-11-12") - 1e-13).iso(utc), "2014-11-12T00:00:00.000");
}

TEST(Epoch, SurvivesATripThroughEveryScale) {
  for (double seconds = -1.3e9; seconds < 1e9; seconds += 23'456'789) {
    const Epoch time = Epoch::from_seconds_since_j2000(seconds, tdb);
    for (const TimeScale scale : {utc, tai, tt, tdb}) {
      ASSERT_NEAR(Epoch::parse(time.iso(scale, 12), scale) - time, 0, 1e-12) << time.iso(scale);
    }
    ASSERT_EQ(at_utc(time.iso(utc, 9)).seconds_since_j2000(tdb), seconds);
  }
}

TEST(Epoch, AnAbsurdStepGoesTheRightWay) {
  const Epoch now = Epoch::parse("2014-11-12", TimeScale::utc);
  for (const double step_s : {1e19, 1e300, std::numeric_limits<double>::infinity()}) {
    EXPECT_GT(now + step_s, now + 1e12);
    EXPECT_LT(now - step_s, now - 1e12);
  }
}

TEST(Epoch, ReadsEverySpelling) {
  for (const char* text :
       {"2014-11-13T18:00:00Z", " 2014-11-13  18:00 ", "2014-317T18:00:00.000",
        "2014/11/13 18:00:00", "20141113T180000", "JD 2456975.25", "jd2456975,25 UTC",
        "MJD 56974.75", "2014 NOV 13 18:00", "2014-Nov-13 18:00:00.0000", "13-Nov-2014 18:00",
        "November 13, 2014 6:00 PM", "Thu, 13 Nov 2014 18:00:00 GMT", "13.11.2014 18:00",
        "11/13/2014 18:00", "2014-11-14T03:30+09:30", "2014-11-13T13:00:00-0500",
        "2014-11-13T18:00:35 TAI", "2014-11-13T18:01:07,184 (TT)"}) {
    EXPECT_EQ(at_utc(text).iso(utc, 9), "2014-11-13T18:00:00.000000000") << text;
  }
  EXPECT_EQ(at_utc("2014-11-13T24:00:00"), at_utc("2014-11-14"));
}

TEST(Epoch, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"01/02/2014", "ambiguous"},
      {"13/11/14", "two-digit year"},
      {"2014-02-29", "no day"},
      {"2014-366", "no day"},
      {"2014-11-12T25:00", "no time of day"},
      {"2014-12-31T23:59:60", "no leap second"},
      {"2016-12-31T23:59:60 TT", "no leap second"},
      {"2456975.25", "known form"},
      {"", "known form"},
      {"2014-11-12T15:34:04 CET", "known form"},
      {"2014-11-12T15:34.5", "known form"},
      {"JD 9999999", "years 0 to 9999"}};
  for (const auto& each : cases) {
    EXPECT_THAT(test::error_of([&] { at_utc(each.first); }), HasSubstr(each.second)) << each.first;
  }
  EXPECT_THROW(Epoch::from_julian_date(std::nan(""), 0, tt), InputError);
  EXPECT_THROW(Epoch().seconds_since_j2000(utc), InputError);
}

}  // namespace
}  // namespace cometnav
