#include <numbers>

#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {
namespace {

const Eigen::Vector3d sun_at_2_au(2 * astronomical_unit_m, 0, 0);

Situation at_rest(const Eigen::Vector3d& position_m) {
  return {.position_m = position_m, .sun_m = sun_at_2_au};
}

// With a coefficient of 2, a craft at rest takes all the momentum of the gas that meets it.
TEST(Forces, DragCatchesTheCraftsShareOfTheOutflow) {
  const Spacecraft craft{100, 0.7};
  const double share = 0.7 / (4 * std::numbers::pi * 1e8);
  EXPECT_TRUE(drag_acceleration(craft, {3, 600}, at_rest({0, 1e4, 0}))
                  .isApprox(Eigen::Vector3d(0, share * 3 * 600 / 100, 0)));
  EXPECT_NEAR(drag_acceleration(craft, {3, 600, 1}, at_rest({-1e4, 0, 0})).norm(), 0, 1e-20);
  EXPECT_EQ(drag_acceleration(craft, {3, 600}, {{}, {0, 1e4, 0}, {0, 600, 0}, sun_at_2_au}).norm(),
            0);
}

// Over the terminator the arrays are edge on to the gas, and under the Sun they face it.
TEST(Forces, DragFollowsTheAreaThatIsShown) {
  const auto area_m2 = [](const Eigen::Vector3d& position_m) {
    return 1480 * drag_acceleration(rosetta_spacecraft(), 1.0, 1.0, at_rest(position_m)).norm();
  };
  const double dish_and_bus_m2 = std::numbers::pi * 1.21 + 5.88;
  EXPECT_NEAR(area_m2({0, 1e4, 0}), dish_and_bus_m2, 1e-4);
  EXPECT_NEAR(area_m2({1e4, 0, 0}), dish_and_bus_m2 + 64, 1e-4);
  EXPECT_NEAR(area_m2({1e4, 0, std::sqrt(3) * 1e4}), dish_and_bus_m2 + 32, 1e-4);
}

TEST(Forces, ComaTermsAreLegendreFunctionsAndWaves) {
  const Situation now{
      Epoch() + 100, 1e4 * internal::direction_at(0.7, 0.4), {0, 0, 0}, sun_at_2_au};
  const ComaSpecies gas{3, 600, 0, {{0.1, 2, 3, 2, 0.2, 900, Epoch() + 30}}};
  const double of_sun = 1.5 * std::pow(std::cos(0.7) * std::cos(0.4), 2) - 0.5;
  const double of_body = 15 * std::sin(0.4) * std::pow(std::cos(0.4), 2) * std::cos(2 * 0.5);
  EXPECT_NEAR(
      drag_acceleration({1, 1}, gas, now).norm() / drag_acceleration({1, 1}, {3, 600}, now).norm(),
      1 + 0.1 * of_sun * of_body * std::cos(2 * std::numbers::pi * 70 / 900), 1e-12);
}

TEST(Forces, SunlightPushesWithFourAndAHalfMicropascalsAtOneAu) {
  EXPECT_TRUE(solar_pressure_acceleration({1, 1, 2, 1}, at_rest({0, 0, 0}))
                  .isApprox(Eigen::Vector3d(-4.54e-6 / 4, 0, 0), 1e-3));
}

TEST(Forces, APlateTakesTheMomentumThatTheLightLoses) {
  const Eigen::Vector3d normal(0.6, 0.8, 0);
  const Situation now = at_rest({0, 0, 0});
  const double pressure_pa = solar_pressure_acceleration({1, 1, 2, 1}, now).norm();
  const auto force_m2 = [&](const Plate& plate) -> Eigen::Vector3d {
    const BodyRotation still([](const Epoch&) {
      return BodyRotation::State{Eigen::Matrix3d::Identity(), {0, 0, 0}};
    });
    return solar_pressure_acceleration({.plates = {plate}, .attitude = still}, now) / pressure_pa;
  };
  const Eigen::Vector3d absorbed(-0.6, 0, 0);
  EXPECT_TRUE(force_m2({1, normal}).isApprox(absorbed));
  EXPECT_TRUE(force_m2({1, normal, 1, 0}).isApprox(-2 * 0.6 * 0.6 * normal));
  EXPECT_TRUE(force_m2({1, normal, 0, 1}).isApprox(absorbed - 0.6 * 2 / 3 * normal));
  EXPECT_TRUE(force_m2({1, -normal, 0.3, 0.3}).isZero());
}

// ESA's reconstructed orbit holds 2.55e-7 m/s^2, scaled to 1 au.
TEST(Forces, RosettaFeelsThePressureThatWasFlown) {
  for (const double phase_deg : {30, 60, 90, 120}) {
    const Situation now = at_rest(1e4 * internal::direction_at(radians(phase_deg), 0));
    EXPECT_NEAR(-4 * solar_pressure_acceleration(rosetta_spacecraft(), now).x(), 2.55e-7, 0.07e-7);
  }
}

TEST(Forces, TheShadowHasAnUmbraAPenumbraAndARing) {
  const auto share = [](const Eigen::Vector3d& position_m) {
    return solar_pressure_acceleration({1, 1}, at_rest(position_m), 2000).norm() /
           solar_pressure_acceleration({1, 1}, at_rest(position_m)).norm();
  };
  const double sun_rad = 6.957e8 / sun_at_2_au.norm();
  EXPECT_EQ(share({1e4, 0, 0}), 1);
  EXPECT_EQ(share({-1e4, 1970, 0}), 0);
  EXPECT_EQ(share({-1e4, 2030, 0}), 1);
  // A straight edge, half a radius from the disc's centre.
  EXPECT_NEAR(share({-1e4, 2000 + 0.5e4 * sun_rad, 0}),
              2.0 / 3 + std::sqrt(3) / (4 * std::numbers::pi), 2e-3);
  EXPECT_NEAR(share({-2 * 2000 / sun_rad, 0, 0}), 0.75, 1e-4);
}

// Each group of three columns against central differences, to a share of its own size.
template <typename Force>
void expect_force_partials(const Situation& now, double step_m, Force force) {
  ForcePartials partials;
  force(now, &partials);
  const auto check = [&](const char* name, const Eigen::Matrix3d& found, double step, auto move) {
    Eigen::Matrix3d differenced;
    for (int axis = 0; axis < 3; ++axis) {
      Situation ahead = now;
      Situation behind = now;
      move(ahead, step * Eigen::Vector3d::Unit(axis));
      move(behind, -step * Eigen::Vector3d::Unit(axis));
      differenced.col(axis) = (force(ahead, nullptr) - force(behind, nullptr)) / (2 * step);
    }
    EXPECT_LE((found - differenced).norm(), 1e-5 * differenced.norm()) << name;
  };
  using Step = const Eigen::Vector3d&;
  check("position", partials.by_position, step_m, [](Situation& s, Step d) { s.position_m += d; });
  check("velocity", partials.by_velocity, 1e-2, [](Situation& s, Step d) { s.velocity_m_s += d; });
  check("sun", partials.by_sun, 1e5, [](Situation& s, Step d) { s.sun_m += d; });
  check("attitude", partials.by_attitude, 1e-5, [](Situation& s, Step d) {
    s.body_from_j2000 = internal::rotation_by(-d) * s.body_from_j2000;
  });
}

TEST(Forces, PartialsMatchDifferences) {
  Spacecraft steered = rosetta_spacecraft();
  steered.plates.push_back({9, Eigen::Vector3d(2, 1, -2) / 3, 0.4, 0.2});
  steered.arrays.push_back({20, Eigen::Vector3d(1, 2, 2) / 3, 0.3, 0.1});
  Spacecraft held = steered;
  held.attitude = BodyRotation::from_elements({0.3, 0.5, 1.1});
  const ComaSpecies gas{3, 60, 0.4, {{0.02, 2, 3, 2, 0.2, 900}, {0.1, 0, 1, 0}}};
  const Eigen::Matrix3d turned = internal::rotation_by({0.3, -0.5, 0.9});
  for (const Spacecraft& craft : {steered, held}) {
    const Situation now{{}, {4e3, -7e3, 5e3}, {3, 5, -4}, sun_at_2_au, turned};
    expect_force_partials(now, 0.1, [&](const Situation& s, ForcePartials* partials) {
      return drag_acceleration(craft, gas, s, partials);
    });
    const auto pressure = [&](const Situation& s, ForcePartials* partials) {
      return solar_pressure_acceleration(craft, s, 2000, partials);
    };
    expect_force_partials(now, craft.attitude ? 1e3 : 0.1, pressure);
    expect_force_partials({{}, {-1e4, 1200, 1610}, {0, 0, 0}, sun_at_2_au}, 1e-2, pressure);
    expect_force_partials({{}, {-2e6, 900, 500}, {0, 0, 0}, sun_at_2_au}, 0.1, pressure);
  }
}

TEST(Forces, TheTideStretchesAlongTheSunLineAndKeepsItsDigits) {
  const double stiffness = sun_gm_m3_s2 / std::pow(sun_at_2_au.norm(), 3);
  EXPECT_TRUE(tidal_acceleration(sun_gm_m3_s2, {1, 2, 3}, sun_at_2_au)
                  .isApprox(stiffness * Eigen::Vector3d(2, -2, -3), 1e-9));
  EXPECT_TRUE(
      tidal_acceleration(1, {1, 0, 0}, {3, 0, 0}).isApprox(Eigen::Vector3d(0.25 - 1.0 / 9, 0, 0)));
}

}  // namespace
}  // namespace cometnav
