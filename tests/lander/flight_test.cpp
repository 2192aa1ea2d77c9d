#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/flight.hpp"

#include "lander/worlds.hpp"
#include "odcore/example_models.hpp"

namespace cometnav {
namespace {

constexpr double flat_pull = test::UniformField::pull_m_s2;

// A box of 18 cubic kilometres with 67P's mass and spin.
FlightModel box_world() {
  const Mesh mesh = test::box({-2000, -1100, -1000}, {2000, 1100, 1000});
  return {RayCaster(mesh), test::spinning_about_z(1.4e-4),
          std::make_shared<PolyhedronField>(mesh, 666.5)};
}

TEST(Flight, AHopOverAPlainIsAParabola) {
  const GroundState start{test::flight_epoch, {-300, 0, 1000}, {0.2, 0.1, 0.15}};
  const Flight hop = fly(test::flat_world(), start, 1e4);
  ASSERT_EQ(hop.ending, FlightEnd::contact);
  EXPECT_NEAR(hop.duration_s(), 1500, 1e-5);
  EXPECT_LT((hop.end.position_m - Eigen::Vector3d(0, 150, 1000)).norm(), 1e-5);
  EXPECT_NEAR(hop.at(start.time + 750).position_m.z(), 1000 + 0.15 * 0.15 / (2 * flat_pull), 1e-6);
  EXPECT_EQ(fly(test::flat_world(), start, 1400).ending, FlightEnd::time_up);
}

// The blade is 1 mm thick, and the path clears it or meets it by 1 cm, in the middle of a long
// step.
TEST(Flight, NeverTunnelsThroughARidge) {
  for (const double margin_m : {-0.01, 0.01}) {
    const Mesh blade = test::box({0, -100, 1000.5}, {0.001, 100, 1056.25 + margin_m});
    const Flight hop = fly(test::flat_world(test::joined(test::plain(), blade)),
                           {test::flight_epoch, {-750, 0, 1000}, {1, 0, 0.15}}, 1e4);
    EXPECT_NEAR(hop.duration_s(), margin_m > 0 ? 750 : 1500, 1e-4);
  }
}

// The lander hovers still in space while a wall on the spinning body comes round to it.
TEST(Flight, MeetsTerrainThatTurnsIntoIt) {
  FlightModel world = test::flat_world(test::box({500, -10, -100}, {1500, 0, 100}), 1e-3);
  world.gravity_scale = 0;
  const Eigen::Vector3d position_m =
      world.rotation.body_from_j2000(test::flight_epoch).transpose() * Eigen::Vector3d(0, 1000, 0);
  const Flight flight =
      fly(world, to_ground(world.rotation, test::flight_epoch, {position_m}), 1e4);
  EXPECT_NEAR(flight.duration_s(), radians(90) / 1e-3, 1e-4);
  EXPECT_LT((flight.end.velocity_m_s - Eigen::Vector3d(0, -1, 0)).norm(), 1e-6);
}

TEST(Flight, ConservesTheJacobiConstant) {
  FlightModel world = box_world();
  world.tolerance_m = 1e-6;
  const auto jacobi = [&](const GroundState& state) {
    const double centrifugal = std::pow(1.4e-4 * state.position_m.head<2>().norm(), 2);
    return (state.velocity_m_s.squaredNorm() - centrifugal) / 2 -
           world.gravity->at(state.position_m).potential_m2_s2;
  };
  const GroundState start{test::flight_epoch, {1900, 900, 1000}, {-0.2, 0.1, 0.45}};
  const Flight flight = fly(world, start, 1e5);
  ASSERT_GT(flight.duration_s(), 5000);
  for (int k = 1; k <= 20; ++k) {
    EXPECT_NEAR(jacobi(flight.at(start.time + flight.duration_s() * k / 20)), jacobi(start), 1e-8);
  }
}

TEST(Flight, SunlightPushesOnlyOutsideTheShadow) {
  FlightModel world = test::flat_world();
  world.gravity_scale = 0;
  world.forces = {.craft = {100, 1, 2, 1},
                  .solar_pressure = true,
                  .sun = Trajectory::fixed_at({0, 0, astronomical_unit_m})};
  const auto drift_m = [&](double z_m) {
    return fly(world, {test::flight_epoch, {0, 0, z_m}}, 1e4).end.position_m.z() - z_m;
  };
  EXPECT_NEAR(drift_m(3000), -4.54e-8 * 1e8 / 2, 0.01);
  EXPECT_NEAR(drift_m(-3000), 0, 1e-9);
}

// Two seconds of thrust would fall between the stages of a step, but for its breaks.
TEST(Flight, AnAddedForceActsBetweenItsBreaks) {
  FlightModel world = test::flat_world();
  world.forces.added = {std::make_shared<test::Outburst>(test::flight_epoch + 500, 0.01),
                        std::make_shared<test::Outburst>(test::flight_epoch + 502, -0.01)};
  const Flight hop = fly(world, {test::flight_epoch, {0, 0, 1000}, {0, 0, 0.15}}, 1000);
  EXPECT_NEAR(hop.end.position_m.z(), 1000 + 150 - flat_pull * 1e6 / 2 + 0.02 * 499, 1e-6);
}

TEST(Flight, AimingRecoversTheVelocityOfAKnownHop) {
  const FlightModel world = box_world();
  const Flight known = fly(world, {test::flight_epoch, {1000, 300, 1000}, {-0.15, 0.1, 0.25}}, 1e5);
  ASSERT_EQ(known.ending, FlightEnd::contact);
  const auto aimed = aim(world, {known.start.time, known.start.position_m}, known.end.time,
                         known.end.position_m, 1e-3);
  EXPECT_LT((aimed.value().start.velocity_m_s - known.start.velocity_m_s).norm(), 1e-5);
}

}  // namespace
}  // namespace cometnav
