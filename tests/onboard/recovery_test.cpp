// The loop's watch over its own health, its altimeter, and what it stores.
#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/onboard/flight_loop.h"
#include "cometnav/onboard/map_block.hpp"

#include "onboard/flight.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

struct NearFlight : ExampleFlight {
  explicit NearFlight(std::uint64_t seed = 1) : ExampleFlight(seed) { start_near(100); }

  Eigen::Vector3d error_m(const FlightLoop& loop) const {
    return loop.estimate().state.position_m - Eigen::Vector3d(world->position_m);
  }
  double chi2(const FlightLoop& loop) const {
    return error_m(loop).dot(
        loop.estimate().covariance.topLeftCorner<3, 3>().llt().solve(error_m(loop)));
  }
  /// Returns how many frames needed a recovery.
  int fly(FlightLoop& loop, int first, int last) const {
    int recoveries = 0;
    for (int number = first; number <= last; ++number)
      recoveries += loop.process(expose(loop, number)).recovered ? 1 : 0;
    return recoveries;
  }
};

// From 1 to 80 pixels in an hour; the last is beyond the search for maplets.
TEST(Recovery, FollowsABurnThatItWasNotToldOf) {
  for (const double burn_m_s : {0.005, 0.05, 0.4}) {
    NearFlight flight;
    flight.setup.search_px = 32;
    FlightLoop loop = flight.create();
    EXPECT_EQ(flight.fly(loop, 0, 7), 0);
    flight.world->velocity_m_s[2] += burn_m_s;
    const FlightFrame frame = flight.expose(loop, 8);
    const std::size_t before = allocations_so_far();
    const FlightResult result = loop.process(frame);
    EXPECT_EQ(allocations_so_far() - before, 0);
    EXPECT_EQ(result.status, FlightStatus::landmarks) << burn_m_s;
    EXPECT_TRUE(result.recovered || burn_m_s < 0.01) << burn_m_s;
    EXPECT_LT(flight.chi2(loop), 20) << burn_m_s;
    flight.fly(loop, 9, 11);
    EXPECT_EQ(flight.fly(loop, 12, 14), 0) << burn_m_s;
    EXPECT_LT(flight.chi2(loop), 20) << burn_m_s;
    EXPECT_NEAR(loop.estimate().state.velocity_m_s.z(), flight.world->velocity_m_s[2], 1e-3);
  }
}

TEST(Recovery, MendsAStartThatIsFarWorseThanStated) {
  NearFlight flight;
  flight.setup.position_sigma_m = 1;
  FlightLoop loop = flight.create();
  EXPECT_EQ(flight.fly(loop, 0, 0), 1);
  EXPECT_LT(flight.chi2(loop), 15);
}

// No position explains a turn about the boresight.
TEST(Recovery, LeavesOutAFrameWhoseAttitudeIsWrong) {
  NearFlight flight;
  flight.setup.landmark_correlation = 0;
  FlightLoop loop = flight.create();
  flight.fly(loop, 0, 3);
  FlightFrame frame = flight.expose(loop, 4);
  frame.camera_from_j2000 =
      Eigen::AngleAxisd(radians(1), Eigen::Vector3d::UnitZ()) * frame.camera_from_j2000;
  const Eigen::Vector3d predicted_m = present(loop.plan(frame.time)).state.position_m;
  const FlightResult result = loop.process(frame);
  EXPECT_EQ(result.status, FlightStatus::rejected);
  EXPECT_FALSE(result.recovered);
  EXPECT_LT((loop.estimate().state.position_m - predicted_m).norm(), 0.1);
  EXPECT_EQ(loop.estimate().frames_missed, 1);
  EXPECT_EQ(flight.fly(loop, 5, 5), 0);
  EXPECT_EQ(loop.estimate().frames_missed, 0);
}

TEST(SharedErrors, AMapThatIsTooLargeStaysWithinTheSigmas) {
  for (const double scale_sigma : {0.0, 0.01}) {
    NearFlight flight;
    for (MapletGrid& grid : flight.maplets) grid.origin_m *= 1.01;
    flight.setup.position_sigma_m = 2000;
    flight.setup.map_scale_sigma = scale_sigma;
    FlightLoop loop = flight.create();
    flight.fly(loop, 0, 9);
    EXPECT_EQ(flight.chi2(loop) < 12, scale_sigma > 0) << flight.chi2(loop);
  }
}

TEST(SharedErrors, AMapThatIsTurnedFitsOnceTheTurnIsEstimated) {
  for (const double turn_sigma_rad : {0.0, radians(1)}) {
    NearFlight flight;
    const Eigen::AngleAxisd turn(radians(1), Eigen::Vector3d(1, -2, 2) / 3);
    for (MapletGrid& grid : flight.maplets) {
      grid.origin_m = turn * grid.origin_m;
      grid.maplet_from_body = grid.maplet_from_body * turn.inverse();
    }
    flight.setup.map_turn_sigma_rad = turn_sigma_rad;
    FlightLoop loop = flight.create();
    flight.fly(loop, 0, 5);
    const FlightResult last = loop.process(flight.expose(loop, 6));
    EXPECT_EQ(last.status == FlightStatus::landmarks && last.residual_px<0.2, turn_sigma_rad> 0)
        << last.residual_px;
  }
}

// To the maplet that lies most nearly below. The range is the closed form for a sphere.
FlightRange true_range(const NearFlight& flight, const Epoch& time) {
  const Eigen::Vector3d position_m(flight.world->position_m);
  const auto below = std::ranges::max(
      flight.maplets, {}, [&](const MapletGrid& grid) { return grid.origin_m.dot(position_m); });
  const Eigen::Vector3d beam = (below.origin_m - position_m).normalized();
  const double ahead_m = -beam.dot(position_m);
  return {time, beam,
          ahead_m - std::sqrt(std::pow(world_briefing.radius_m, 2) - position_m.squaredNorm() +
                              ahead_m * ahead_m),
          1};
}

TEST(Altimeter, SharpensTheRangeAndRefusesAFalseEcho) {
  const NearFlight flight;
  FlightLoop loop = flight.create();
  flight.fly(loop, 0, 0);
  const FlightRange truth = true_range(flight, loop.estimate().time);
  const Eigen::Vector3d& beam = truth.direction;
  const double range_m = truth.range_m;
  const auto sigma_m = [&] {
    return std::sqrt(beam.dot(loop.estimate().covariance.topLeftCorner<3, 3>() * beam));
  };
  const Epoch now = loop.estimate().time;
  const double first_sigma_m = sigma_m();
  const std::size_t before = allocations_so_far();
  EXPECT_EQ(loop.add_range({now, -beam, range_m, 1}), FlightStatus::not_found);
  EXPECT_EQ(loop.add_range({now, 2 * beam, range_m, 1}), FlightStatus::bad_frame);
  EXPECT_EQ(loop.add_range({now, beam, range_m / 2, 1}), FlightStatus::rejected);
  EXPECT_EQ(loop.add_range({now, beam, range_m + 1, 1}), FlightStatus::range);
  EXPECT_EQ(allocations_so_far() - before, 0);
  EXPECT_LT(sigma_m(), first_sigma_m / 5);
  EXPECT_LT(std::abs(beam.dot(flight.error_m(loop))), 3 * sigma_m());
}

TEST(SavedState, GoesOnAsIfItHadNeverStopped) {
  NearFlight flight;
  flight.setup.map_shift_sigma_m = 2;
  FlightLoop first = flight.create();
  flight.fly(first, 0, 3);
  FlightLoop second = flight.create();
  std::vector<std::byte> bytes(first.saved_bytes());
  const std::size_t before = allocations_so_far();
  EXPECT_FALSE(first.save(std::span(bytes).subspan(1)));
  EXPECT_TRUE(first.save(bytes));
  EXPECT_TRUE(second.restore(bytes));
  EXPECT_EQ(allocations_so_far() - before, 0);

  const FlightFrame frame = flight.expose(first, 4);
  EXPECT_EQ(present(second.plan(frame.time)).exposure.exposure_s, frame.exposure_s);
  first.process(frame);
  second.process(frame);
  EXPECT_LT((first.estimate().state.position_m - second.estimate().state.position_m).norm(), 1e-6);
  EXPECT_TRUE(first.estimate().covariance.isApprox(second.estimate().covariance));

  for (std::size_t k = 0; k < bytes.size(); k += 5) {
    bytes[k] ^= std::byte{4};
    EXPECT_FALSE(second.restore(bytes)) << k;
    bytes[k] ^= std::byte{4};
  }
  EXPECT_EQ(second.estimate().time, frame.time);
  flight.setup.map_shift_sigma_m = 0;
  EXPECT_FALSE(flight.create().restore(bytes));
}

TEST(SavedState, RemembersThatRangesShareTheirMapletsError) {
  NearFlight flight;
  for (MapletGrid& grid : flight.maplets) grid.covariance_m2 = 4 * Eigen::Matrix3d::Identity();
  FlightLoop first = flight.create();
  flight.fly(first, 0, 0);
  const FlightRange range = true_range(flight, first.estimate().time);
  for (int k = 0; k < 5; ++k) ASSERT_EQ(first.add_range(range), FlightStatus::range);
  std::vector<std::byte> bytes(first.saved_bytes());
  FlightLoop second = flight.create();
  ASSERT_TRUE(first.save(bytes) && second.restore(bytes));
  first.add_range(range);
  second.add_range(range);
  EXPECT_TRUE(first.estimate().covariance.isApprox(second.estimate().covariance, 1e-9));
}

TEST(MapBlock, GivesTheSameFlightAndIsRefusedWhenCutShort) {
  NearFlight flight;
  const std::vector<std::byte> block = map_block_of({flight.maplets, 3, 0.002});
  const FlightMap map = present(map_in_block(block));
  EXPECT_EQ(map.scale_sigma, 0.002);
  FlightLoop given = flight.create();
  flight.setup.maplets = map.maplets;
  FlightLoop loaded = flight.create();
  const FlightFrame frame = flight.expose(given, 0);
  EXPECT_EQ(given.process(frame).status, FlightStatus::landmarks);
  loaded.process(frame);
  EXPECT_EQ(loaded.estimate().state.position_m, given.estimate().state.position_m);
  for (const std::size_t size : {std::size_t{0}, std::size_t{48}, block.size() - 1})
    EXPECT_FALSE(map_in_block(std::span(block).first(size)));
}

// On the pole's axis, C20 adds -3 GM R^2 C20 / r^4 to the acceleration along it.
TEST(CInterface, TakesABlockAGravityFieldAndASavedState) {
  const NearFlight flight;
  const std::vector<std::byte> block = map_block_of({flight.maplets});
  const CometnavHarmonic flattening{2, 0, -0.5, 0};
  CometnavSetup given = cometnav_default_setup();
  given.width = given.height = world_side_px;
  given.pixel_from_plane[0] = given.pixel_from_plane[3] = world_briefing.focal_px;
  given.gm_m3_s2 = 600;
  given.radius_m = given.harmonic_radius_m = 1000;
  RowMatrix::Map(given.body_from_j2000).setIdentity();
  given.sun_position_m[0] = 5e11;
  given.position_m[2] = 10'000;
  given.map_block = block.data();
  given.map_block_bytes = block.size();
  CometnavLoop* round = cometnav_loop_create(&given, nullptr);
  given.harmonics = &flattening;
  given.harmonic_count = 1;
  CometnavLoop* flat = cometnav_loop_create(&given, nullptr);
  ASSERT_TRUE(round != nullptr && flat != nullptr);
  const std::array<double, 3> down{0, 0, -1};
  for (CometnavLoop* loop : {round, flat})
    EXPECT_EQ(cometnav_loop_add_range(loop, 1000, down.data(), 8000, 1), cometnav_not_found);
  EXPECT_NEAR(
      cometnav_loop_estimate(flat).position_m[2] - cometnav_loop_estimate(round).position_m[2],
      3 * 600 * 1e6 * 0.5 / 1e16 * 1e6 / 2, 1e-4);

  std::vector<char> saved(cometnav_loop_saved_bytes(flat));
  EXPECT_TRUE(cometnav_loop_save(flat, saved.data(), saved.size()));
  EXPECT_TRUE(cometnav_loop_restore(round, saved.data(), saved.size()));
  EXPECT_EQ(cometnav_loop_estimate(flat).position_m[2],
            cometnav_loop_estimate(round).position_m[2]);
  cometnav_loop_destroy(round);
  cometnav_loop_destroy(flat);

  given.map_block_bytes -= 4;
  const char* fault = nullptr;
  EXPECT_EQ(cometnav_loop_create(&given, &fault), nullptr);
  EXPECT_THAT(fault, testing::HasSubstr("block"));
}

}  // namespace
}  // namespace cometnav::test
