#include <cmath>

#include <gtest/gtest.h>

#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav {
namespace {

// The sequential filter has no arcs, and ends with the batch's estimate.
TEST(Seams, DivideALongArcOfProcessNoiseAndChangeNothing) {
  const Epoch start = Epoch() + 4.6e8;
  const double rate_rad_s = std::sqrt(666 / 8e12);
  OrbitRun run{.dynamics = {.gm_m3_s2 = 666}};
  MeasurementGroup& group = run.measurements.emplace_back(MeasurementGroup{"positions"});
  for (int hour = 0; hour <= 30 * 24; hour += 3) {
    const double angle_rad = rate_rad_s * 3600 * hour;
    group.positions.push_back(
        {start + 3600.0 * hour,
         {2e4 * std::cos(angle_rad), 2e4 * std::sin(angle_rad), 8 * std::sin(hour / 9.0)},
         Eigen::Vector3d::Constant(5)});
  }
  run.initial_state = InitialState{start, {{2e4, 0, 0}, {0, 2e4 * rate_rad_s, 0}}};
  run.unknowns.position = {Role::solved, {1000}};
  run.unknowns.velocity = {Role::solved, {0.01}};
  run.unknowns.acceleration = {.role = Role::solved,
                               .batches = Batches{{.correlation_s = day_s}, 6 * 3600, {}, {5e-9}}};
  run.arcs.position_sigma_m = 100;  // which seams do not heed

  const OrbitSolution batch = determine_orbit(run);
  run.sequential = true;
  const OrbitSolution sequential = determine_orbit(run);
  ASSERT_TRUE(batch.found() && sequential.found()) << batch.reason << sequential.reason;
  EXPECT_EQ(batch.arcs, 8);
  EXPECT_LT(batch.largest_gap_m, 1e-3);
  const OrbitPoint& last = batch.trajectory.back();
  EXPECT_LT((last.state.position_m - sequential.trajectory.back().state.position_m).norm(), 0.05);
  EXPECT_TRUE(last.covariance.isApprox(sequential.trajectory.back().covariance, 0.01));
}

}  // namespace
}  // namespace cometnav
