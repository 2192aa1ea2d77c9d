#include <numbers>

#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/forces.hpp"

namespace cometnav {
namespace {

const Eigen::Vector3d sun_at_2_au(2 * astronomical_unit_m, 0, 0);

// With a coefficient of 2, a craft at rest takes all the momentum of the gas that meets it.
TEST(Forces, DragCatchesTheCraftsShareOfTheOutflow) {
  const Cannonball craft{100, 0.7};
  const double share = 0.7 / (4 * std::numbers::pi * 1e8);
  const Eigen::Vector3d rest = Eigen::Vector3d::Zero();
  EXPECT_TRUE(drag_acceleration(craft, {3, 600}, {0, 1e4, 0}, rest, sun_at_2_au)
                  .isApprox(Eigen::Vector3d(0, share * 3 * 600 / 100, 0)));
  EXPECT_NEAR(drag_acceleration(craft, {3, 600, 1}, {-1e4, 0, 0}, rest, sun_at_2_au).norm(), 0,
              1e-20);
  EXPECT_EQ(drag_acceleration(craft, {3, 600}, {0, 1e4, 0}, {0, 600, 0}, sun_at_2_au).norm(), 0);
}

TEST(Forces, SunlightPushesWithFourAndAHalfMicropascalsAtOneAu) {
  EXPECT_TRUE(solar_pressure_acceleration({1, 1, 2, 1}, {0, 0, 0}, sun_at_2_au)
                  .isApprox(Eigen::Vector3d(-4.54e-6 / 4, 0, 0), 1e-3));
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
