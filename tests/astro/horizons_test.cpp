#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/units.hpp"

#include "support/replaced.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

// Two records a day apart, of a craft that goes straight on at (1, 2, 3) km a day.
std::string horizons_table(std::string_view columns, std::string_view records) {
  return fmt::format(
      "****\nTarget body name: Probe (spacecraft) (-5)    {{source: made}}\n"
      "Center body name: 67P/Churyumov-Gerasimenko  {{source: made}}\n"
      "Center-site name: BODY CENTER\n****\nOutput units    : KM-D\n"
      "Output type     : GEOMETRIC cartesian states\nReference frame : ICRF\n"
      "****\n{}\n****\n$$SOE\n{}$$EOE\n****\nTIME: notes, 1, 2\n",
      columns, records);
}

std::string horizons_csv() {
  return horizons_table(
      "  JDTDB,   Calendar Date (TDB),  X,  Y,  Z,  VX,  VY,  VZ,  LT,",
      "2457000.500000000, A.D. 2014-Dec-09 00:00:00.0000, 1.0E+01, -2.0E+01, "
      "3.0E+01, 1, 2, 3, 9,\n"
      "2457001.500000000, A.D. 2014-Dec-10 00:00:00.0000, 11, -18, 33, 1, 2, 3, 9,\n");
}

Track horizons_track(const std::string& text) {
  return read_track(Scratch().write("vectors.txt", text));
}

Epoch horizons_noon(TimeScale scale = TimeScale::tdb) {
  return Epoch::parse("2014-12-09T12:00", scale);
}

TEST(Horizons, EveryLayoutGivesTheSameTrack) {
  constexpr const char* first = "2457000.500000000 = A.D. 2014-Dec-09 00:00:00.0000 TDB \n";
  constexpr const char* second = "2457001.500000000 = A.D. 2014-Dec-10 00:00:00.0000 (CT)\n";
  std::string json = R"({"signature":{"version":"1.2"},"result":")";
  for (const char c : horizons_csv()) json += c == '\n' ? std::string("\\n") : std::string(1, c);
  for (const std::string& text :
       {horizons_csv(), json + "\"}",
        horizons_table("JDTDB\n   X  Y  Z\n   VX  VY  VZ\n   LT",
                       fmt::format("{} X = 10 Y =-20 Z = 30\n VX= 1 VY= 2 VZ= 3\n LT= 9\n"
                                   "{} X = 11 Y =-18 Z = 33\n VX= 1 VY= 2 VZ= 3\n LT= 9\n",
                                   first, second)),
        horizons_table("JDCT\n   X  Y  Z",
                       fmt::format("{} 11 -18 33\n{} 10 -20 30\n", second, first)),
        horizons_table("JDTDB, X, Y, Z,", "2457000.5, 10, -20, 30,\n2457001.5, 11, -18, 33,\n")}) {
    SCOPED_TRACE(text);
    const Trajectory::State state = horizons_track(text).spacecraft.value().at(horizons_noon());
    EXPECT_LT((state.position_m - Eigen::Vector3d(10'500, -19'000, 31'500)).norm(), 1e-4);
    EXPECT_LT((state.velocity_m_s * day_s - Eigen::Vector3d(1000, 2000, 3000)).norm(), 1e-4);
  }
}

TEST(Horizons, TheHeaderGivesUnitsTimeScalePlaneAndCentre) {
  const auto changed = [](std::string_view from, std::string_view to) {
    return horizons_track(replaced(horizons_csv(), from, to));
  };
  const auto first_state = [](const Track& track) {
    return track.spacecraft.value().at(track.first);
  };
  EXPECT_NEAR(first_state(changed("KM-D", "KM-S")).velocity_m_s.y(), 2000, 1e-9);
  EXPECT_NEAR(first_state(changed("KM-D", "AU-D")).position_m.x(), 1'495'978'707'000, 1e-3);
  EXPECT_EQ(changed("JDTDB", "JDUT ").first, horizons_noon(TimeScale::utc) - day_s / 2);
  const double tilt = radians(23.4392911111);
  const Eigen::Vector3d equatorial_km(10, -20 * std::cos(tilt) - 30 * std::sin(tilt),
                                      -20 * std::sin(tilt) + 30 * std::cos(tilt));
  for (const char* frame :
       {"Ecliptic of J2000.0",
        "ICRF/J2000.0\nCoordinate systm: Ecliptic and Mean Equinox of Reference Epoch"}) {
    EXPECT_LT((first_state(changed("ICRF", frame)).position_m - 1000 * equatorial_km).norm(), 1e-6);
  }
  const Track from_sun = changed("67P/Churyumov-Gerasimenko", "Sun (10)");
  EXPECT_FALSE(from_sun.spacecraft);
  EXPECT_NEAR(from_sun.sun.value().at(horizons_noon()).position_m.x(), -10'500, 1e-4);
  const Track of_sun = changed("Probe (spacecraft) (-5)", "Sun (10)");
  EXPECT_NEAR(of_sun.sun.value().at(horizons_noon()).position_m.x(), 10'500, 1e-4);
}

TEST(Horizons, WhatWouldBeMisreadIsRefused) {
  for (const auto& [from, to, cause] : std::vector<std::array<const char*, 3>>{
           {"Reference frame : ICRF", "", "nothing as its Reference frame"},
           {"ICRF", "FK4/B1950", "Reference frame"},
           {"ICRF", "ICRF/J2000.0\nCoordinate systm: Body Mean Equator and Node of Date", "Node"},
           {"GEOMETRIC", "LT+S CORRECTED", "light time"},
           {"BODY CENTER", "Goldstone", "Center-site name"},
           {"67P/Churyumov-Gerasimenko", "Solar System Barycenter (0)", "the body or the Sun"},
           {"KM-D", "M-S", "Output units"},
           {" X,  Y,  Z,", " EC, QR, IN,", "VECTORS"},
           {"$$EOE", "", "cut short"},
           {"11, -18, ", "11, ", "line 14: found 8 values"},
           {"-18", "n.a.", "as Y"},
           {"Dec-10", "Dec-11", "disagree"}}) {
    const std::string text = replaced(horizons_csv(), from, to);
    EXPECT_THAT(error_of([&] { horizons_track(text); }), HasSubstr(cause));
  }
  EXPECT_THAT(error_of([] { horizons_track(horizons_csv() + horizons_csv()); }),
              HasSubstr("2 tables"));
  EXPECT_THAT(error_of([] { horizons_track(horizons_csv() + std::string(2'000'000, '\n')); }),
              HasSubstr("the limit"));
}

}  // namespace
}  // namespace cometnav::test
