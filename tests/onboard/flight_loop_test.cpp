#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <numeric>

#include <Eigen/Cholesky>
#include <gmock/gmock.h>

#include "odcore/example_models.hpp"
#include "onboard/flight.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

double miss_m(const ExampleFlight& flight, const FlightLoop& loop) {
  return world_miss_m(flight.world.get(), loop.estimate().state.position_m.data());
}

double position_chi2(const ExampleFlight& flight, const FlightLoop& loop) {
  const FlightEstimate& estimate = loop.estimate();
  const Eigen::Vector3d error_m =
      estimate.state.position_m - Eigen::Vector3d(flight.world->position_m);
  return error_m.dot(estimate.covariance.topLeftCorner<3, 3>().llt().solve(error_m));
}

int peak_dn(const World& world) {
  std::vector<std::uint16_t> pixels(std::begin(world.pixels), std::end(world.pixels));
  std::nth_element(pixels.begin(), pixels.begin() + 30, pixels.end(), std::greater());
  return pixels[30];
}

TEST(FlightLoop, TheCounterSeesMallocAndNew) {
  const std::size_t before = allocations_so_far();
  void* volatile block = std::malloc(8);
  std::free(block);
  const int* volatile number = new int;
  delete number;
  EXPECT_EQ(allocations_so_far() - before, 2);
}

TEST(FlightLoop, FliesAHundredFramesWithoutAllocating) {
  const ExampleFlight flight;
  FlightLoop loop = flight.create();
  std::array<FlightStatus, world_frames> statuses{};
  std::array<double, world_frames> chi2{};
  bool braked = false;

  const std::size_t before = allocations_so_far();
  for (int number = 0; number < world_frames; ++number) {
    statuses[number] = loop.process(flight.expose(loop, number)).status;
    chi2[number] = position_chi2(flight, loop);
    if (number != world_braking_frame) continue;
    world_brake(flight.world.get());
    braked = loop.manoeuvre(loop.estimate().time, Eigen::Vector3d(world_briefing.braking_m_s),
                            world_briefing.braking_sigma_m_s);
  }
  EXPECT_EQ(allocations_so_far() - before, 0);

  EXPECT_TRUE(braked);
  EXPECT_THAT(std::span(statuses).first(40), testing::Each(FlightStatus::direction));
  EXPECT_THAT(std::span(statuses).last(30), testing::Each(FlightStatus::landmarks));
  EXPECT_LT(miss_m(flight, loop), 30);
  EXPECT_LT(std::ranges::max(chi2), 25);
  EXPECT_GT(std::reduce(chi2.begin(), chi2.end()) / chi2.size(), 0.5);  // 3 if sigmas are exact
}

TEST(FlightLoop, FeelsAnAddedForceWithoutAllocating) {
  ExampleFlight flight;
  flight.start_near(100);
  const Epoch later = flight.setup.time + 3000;
  const Eigen::Vector3d plain_m = present(flight.create().plan(later)).state.position_m;
  flight.setup.dynamics.forces = {std::make_shared<Outburst>(later - 2000, 1e-6)};
  FlightLoop loop = flight.create();

  const std::size_t before = allocations_so_far();
  const std::optional<FlightPlan> plan = loop.plan(later);
  const bool advanced = loop.manoeuvre(later, Eigen::Vector3d::Zero(), 1e-6);
  EXPECT_EQ(allocations_so_far() - before, 0);
  ASSERT_TRUE(advanced);
  EXPECT_NEAR(present(plan).state.position_m.norm() - plain_m.norm(), 2, 1e-3);
  EXPECT_NEAR(loop.estimate().state.position_m.norm() - plain_m.norm(), 2, 1e-3);
}

TEST(FlightLoop, AcquiresFromFortyPixelsOffWithoutAllocating) {
  ExampleFlight flight;
  flight.start_near(600);
  FlightLoop loop = flight.create();
  const FlightFrame frame = flight.expose(loop, 0);
  const std::size_t before = allocations_so_far();
  const FlightResult result = loop.process(frame);
  EXPECT_EQ(allocations_so_far() - before, 0);
  ASSERT_EQ(result.status, FlightStatus::landmarks);
  EXPECT_GT(result.prediction_error_px, 40);
  EXPECT_LT(result.residual_px, 0.3);
  EXPECT_GT(result.landmarks.size(), 30);
  EXPECT_LT(position_chi2(flight, loop), 15);
}

TEST(FlightLoop, CorrectsAnExposureThatIsTenTimesOff) {
  for (const double factor : {0.1, 10.0}) {
    ExampleFlight flight;
    flight.start_near(100);
    flight.setup.response.constant *= factor;
    FlightLoop loop = flight.create();
    loop.process(flight.expose(loop, 0));
    EXPECT_GT(std::abs(peak_dn(*flight.world) - 3000), 1000);
    for (int number = 1; number < 8; ++number) loop.process(flight.expose(loop, number));
    EXPECT_NEAR(peak_dn(*flight.world), 3000, 300) << factor;
  }
}

TEST(FlightLoop, TakesADirectionWhenTheMapletsAreOfAnotherPlace) {
  ExampleFlight flight;
  flight.start_near(100);
  flight.setup.dynamics.rotation =
      steady_rotation(Epoch(), Eigen::Vector3d(-1, -1, 1).asDiagonal(), 1.4e-4);
  FlightLoop loop = flight.create();
  const FlightResult result = loop.process(flight.expose(loop, 0));
  EXPECT_GT(result.landmarks_tried, 0);
  EXPECT_EQ(result.status, FlightStatus::direction);
}

TEST(FlightLoop, LearnsNothingFromBlankOrNoisyFrames) {
  for (const bool near : {false, true}) {
    ExampleFlight flight;
    if (near) flight.start_near(100);
    FlightLoop loop = flight.create();
    const FlightFrame frame = flight.expose(loop, 0);
    const std::size_t before = allocations_so_far();
    unsigned noise = 1;
    for (const auto& [level, spread] : {std::pair(0, 1), {4095, 1}, {225, 8}, {0, 4096}}) {
      for (std::uint16_t& pixel : flight.world->pixels) {
        noise = noise * 1664525 + 1013904223;
        pixel = static_cast<std::uint16_t>(level + (noise >> 16) % spread);
      }
      EXPECT_EQ(loop.process(frame).status, FlightStatus::not_found) << level << ' ' << near;
    }
    EXPECT_EQ(allocations_so_far() - before, 0);
    EXPECT_EQ(loop.estimate().state.position_m, flight.setup.state.position_m);
  }
}

TEST(FlightLoop, TellsTheBodyFromAStarOnceItKnowsWhereToLook) {
  const ExampleFlight flight;
  FlightLoop loop = flight.create();
  const auto with_star = [&](int number, int away_px) {
    const FlightFrame frame = flight.expose(loop, number);
    const ImageView<std::uint16_t> pixels{flight.world->pixels, world_side_px, world_side_px,
                                          world_side_px};
    for (int k = 0; k < 9; ++k) pixels(128 + away_px + k % 3, 128 + k / 3) = k == 4 ? 3000 : 1200;
    return loop.process(frame).status;
  };
  EXPECT_EQ(with_star(0, 14), FlightStatus::not_found);
  EXPECT_EQ(loop.process(flight.expose(loop, 1)).status, FlightStatus::direction);
  EXPECT_EQ(with_star(2, 14), FlightStatus::direction);
}

TEST(FlightLoop, RejectsADirectionThatContradictsTheFilter) {
  ExampleFlight flight;
  flight.setup.position_sigma_m = 1;
  flight.world->position_m[2] = 30e3;
  FlightLoop loop = flight.create();
  EXPECT_EQ(loop.process(flight.expose(loop, 0)).status, FlightStatus::rejected);
  EXPECT_LT((loop.estimate().state.position_m - flight.setup.state.position_m).norm(), 1e-6);
}

TEST(FlightLoop, RefusesImpossibleFramesAndGoesOn) {
  const ExampleFlight flight;
  FlightLoop loop = flight.create();
  const FlightFrame good = flight.expose(loop, 1);
  std::array<FlightFrame, 6> bad{good, good, good, good, good, good};
  bad[0].time = Epoch() - 1.0;
  bad[1].exposure_s = NAN;
  bad[2].camera_from_j2000.row(0) *= -1;
  bad[3].camera_from_j2000(1, 1) = NAN;
  bad[4].pixels.height -= 1;
  bad[5].pixels.data = nullptr;
  for (const FlightFrame& frame : bad)
    EXPECT_EQ(loop.process(frame).status, FlightStatus::bad_frame);
  EXPECT_EQ(loop.estimate().time, Epoch());
  EXPECT_EQ(loop.process(good).status, FlightStatus::direction);
  EXPECT_FALSE(loop.plan(Epoch()));
  EXPECT_FALSE(loop.manoeuvre(Epoch(), {1, 0, 0}, 0));
  EXPECT_FALSE(loop.manoeuvre(good.time, {NAN, 0, 0}, 0));
}

TEST(FlightLoop, NamesTheFaultOfASetUp) {
  const ExampleFlight flight;
  const auto fault_after = [&](const std::function<void(FlightSetup&)>& spoil) {
    FlightSetup setup = flight.setup;
    spoil(setup);
    EXPECT_FALSE(FlightLoop::create(setup));
    return std::string(setup.fault());
  };
  using testing::HasSubstr;
  EXPECT_THAT(fault_after([](auto& setup) { setup.camera.width = 0; }), HasSubstr("camera"));
  EXPECT_THAT(fault_after([](auto& setup) { setup.dynamics.sun.reset(); }), HasSubstr("Sun"));
  EXPECT_THAT(fault_after([](auto& setup) { setup.radius_m = NAN; }), HasSubstr("radius"));
  EXPECT_THAT(fault_after([](auto& setup) { setup.position_sigma_m = 0; }), HasSubstr("sigma"));
  flight.world->maplets[7].heights_m[5] = NAN;
  EXPECT_THAT(fault_after([](auto&) {}), HasSubstr("maplet"));
}

}  // namespace
}  // namespace cometnav::test
