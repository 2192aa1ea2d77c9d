#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/trajectory.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

const Epoch track_start = Epoch::parse("2014-11-12T00:00:00", TimeScale::utc);

// A circle of 30 km with velocities, and a Sun on a parabola without, at uneven times.
std::string track_table() {
  std::string text = "time_utc,x_km,y_km,z_km,vx_m_s,vy_m_s,vz_m_s,sun_x_m,sun_y_m,sun_z_m\n";
  for (const double t : {0, 3600, 10800, 14400}) {
    const double angle = 5e-6 * t;
    text += fmt::format("{},{},{},0,{},{},0,{},1e11,0\n", (track_start + t).iso(TimeScale::utc),
                        30 * std::cos(angle), 30 * std::sin(angle), -0.15 * std::sin(angle),
                        0.15 * std::cos(angle), t * t);
  }
  return text;
}

TEST(Track, FollowsACircleAndAParabolaBetweenItsRows) {
  const test::Scratch scratch;
  const Track track = read_track(scratch.write("t.csv", track_table()));
  for (const double t : {0, 1000, 7000, 14400}) {
    const Trajectory::State state = track.spacecraft.value().at(track_start + t);
    const Eigen::Vector3d radial(std::cos(5e-6 * t), std::sin(5e-6 * t), 0);
    EXPECT_LT((state.position_m - 30e3 * radial).norm(), 1e-3);
    EXPECT_NEAR(state.velocity_m_s.y(), 0.15 * radial.x(), 1e-7);
    EXPECT_NEAR(track.sun.value().at(track_start + t).position_m.x(), t * t, 1e-4);
  }
  EXPECT_THAT(test::error_of([&] { track.sun.value().at(track_start - 1); }),
              testing::HasSubstr("covers 2014-11-12T00:00:00.000 to 2014-11-12T04:00:00.000"));
}

TEST(Track, RefusesRowsOutOfOrder) {
  const test::Scratch scratch;
  const auto file =
      scratch.write("t.csv", track_table() + "2014-11-12T02:00:00,1,1,1,1,1,1,1,1,1\n");
  EXPECT_THAT(test::error_of([&] { read_track(file); }), testing::HasSubstr("line 6"));
}

}  // namespace
}  // namespace cometnav
