#include <cmath>

#include <gmock/gmock.h>

#include "cometnav/onboard/flight_loop.h"

#include "onboard/flight.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

// With a mirrored, skewed and distorted camera, so that no order goes unnoticed.
TEST(CInterface, AgreesWithTheLoopInCpp) {
  ExampleFlight flight;
  FlightSetup& setup = flight.setup;
  setup.maplets = {};
  setup.camera.pixel_from_plane << 2932, 30, -10, -2940;
  setup.camera.principal_point_px << 126, 129;
  setup.camera.distortion.degree = 2;
  setup.camera.distortion.x[0][2] = 0.5;
  CometnavSetup given = cometnav_default_setup();
  given.width = given.height = world_side_px;
  Eigen::Vector2d::Map(given.principal_point_px) << 126, 129;
  Eigen::Vector4d::Map(given.pixel_from_plane) << 2932, 30, -10, -2940;
  given.distortion_x[0][2] = 0.5;
  given.gm_m3_s2 = setup.dynamics.gm_m3_s2;
  given.radius_m = setup.radius_m;
  given.absolute_magnitude = world_briefing.absolute_magnitude;
  RowMatrix::Map(given.body_from_j2000).setIdentity();
  given.spin_rate_rad_s = world_briefing.spin_rate_rad_s;
  Eigen::Vector3d::Map(given.sun_position_m) = Eigen::Vector3d(world_briefing.sun_position_m);
  Eigen::Vector3d::Map(given.position_m) = setup.state.position_m;
  Eigen::Vector3d::Map(given.velocity_m_s) = setup.state.velocity_m_s;
  given.position_sigma_m = setup.position_sigma_m;
  given.velocity_sigma_m_s = setup.velocity_sigma_m_s;
  CometnavLoop* in_c = cometnav_loop_create(&given, nullptr);
  ASSERT_NE(in_c, nullptr);
  FlightLoop in_cpp = flight.create();

  const FlightFrame frame = flight.expose(in_cpp, 1);
  const std::size_t before = allocations_so_far();
  CometnavPlan plan{};
  EXPECT_TRUE(cometnav_loop_plan(in_c, flight.world->time_s, &plan));
  EXPECT_DOUBLE_EQ(plan.exposure_s, frame.exposure_s);
  CometnavFrame plain{flight.world->time_s, frame.exposure_s, {}, flight.world->pixels};
  RowMatrix::Map(plain.camera_from_j2000) = frame.camera_from_j2000;
  EXPECT_EQ(cometnav_loop_process(in_c, &plain).status, cometnav_direction);
  const CometnavEstimate estimate = cometnav_loop_estimate(in_c);
  EXPECT_EQ(allocations_so_far() - before, 0);

  in_cpp.process(frame);
  EXPECT_EQ(estimate.time_s, flight.world->time_s);
  EXPECT_EQ(Eigen::Vector3d(estimate.position_m), in_cpp.estimate().state.position_m);
  EXPECT_EQ(estimate.covariance[4], in_cpp.estimate().covariance(0, 4));

  plain.time_s = NAN;
  EXPECT_STREQ(cometnav_status_name(cometnav_loop_process(in_c, &plain).status), "bad_frame");
  EXPECT_FALSE(cometnav_loop_plan(in_c, INFINITY, &plan));
  cometnav_loop_destroy(in_c);
}

TEST(CInterface, SaysWhyItRefusesASetUp) {
  const CometnavSetup unfinished = cometnav_default_setup();
  const char* fault = "";
  EXPECT_EQ(cometnav_loop_create(&unfinished, &fault), nullptr);
  EXPECT_THAT(fault, testing::HasSubstr("camera"));
  EXPECT_EQ(cometnav_loop_create(nullptr, &fault), nullptr);
  EXPECT_THAT(fault, testing::HasSubstr("null"));
}

}  // namespace
}  // namespace cometnav::test
