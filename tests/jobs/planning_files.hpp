// The files of a made body, and runs about it, for the tests of the planning jobs.
#pragma once

#include <numbers>
#include <string>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "cometnav/jobs/propagate.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {

/// A ball of 1 km radius that turns in 12 hours about the z axis, at 3 au from a Sun along +x.
struct BallWorld : testing::Test {
  static constexpr double gm = 500;
  static constexpr double radius_m = 1000;
  static constexpr double pi = std::numbers::pi;

  BallWorld() {
    write_mesh_file(scratch / "ball.ply", ball(radius_m, 5), 1);
    const std::string spin =
        "rotation: {pole_ra_deg: -90, pole_dec_deg: 90, w_deg: 0, wdot_deg_per_day: 720}\n";
    scratch.write("ball.yaml", "gm_m3_s2: 500\nshape: {file: ball.ply, unit: m}\n" + spin);
    scratch.write("point.yaml", "gm_m3_s2: 500\n");
    scratch.write("speck.yaml", "gm_m3_s2: 1.0e-9\n");
    scratch.write(
        "sun.csv",
        fmt::format("time_utc,sun_x_m,sun_y_m,sun_z_m\n2014-01-01,{0},0,0\n2015-01-01,{0},0,0\n",
                    sun_m.x()));
  }

  std::string utc(double after_s) const { return (start + after_s).iso(TimeScale::utc, 6); }

  jobs::PlanningStart run_from(const std::string& body, const Eigen::Vector3d& position_m,
                               const Eigen::Vector3d& velocity_m_s, const std::string& more = "",
                               const std::string& state_sigmas = "") const {
    return {
        scratch.write("run.yaml", fmt::format("body: {}.yaml\ninitial_state: {{time_utc: {}, "
                                              "position_m: [{}], velocity_m_s: [{}]{}}}\n{}",
                                              body, utc(0), fmt::join(position_m, ", "),
                                              fmt::join(velocity_m_s, ", "), state_sigmas, more))};
  }

  Scratch scratch;
  Epoch start = Epoch::parse("2014-09-01T00:00:00", TimeScale::utc);
  Eigen::Vector3d sun_m{3 * astronomical_unit_m, 0, 0};
};

inline auto warns_of(const std::string& words) {
  return testing::Contains(testing::HasSubstr(words));
}

}  // namespace cometnav::test
