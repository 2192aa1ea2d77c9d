#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "cometnav/photometry/reflectance.hpp"

namespace cometnav {
namespace {

TEST(ModifiedLunar, IsLommelSeeligerAtZeroPhase) {
  const DiscFunction disc({}, 0);
  for (const double cosine : {0.1, 0.5, 1.0}) EXPECT_DOUBLE_EQ(disc(cosine, cosine), 0.5);
}

// At a = alpha0: L = 1/e and P = exp(-1.0472 / 0.4966) = 0.121391.
TEST(ModifiedLunar, MatchesAValueWorkedOutFromThePaper) {
  EXPECT_NEAR(DiscFunction({}, 1.0472)(0.5, 1), 0.121391 * (0.632121 * 0.5 + 0.367879 / 3), 1e-6);
}

TEST(ModifiedLunar, IsDarkFacingAway) {
  const DiscFunction disc({}, 1);
  EXPECT_EQ(disc(-0.1, 0.5), 0);
  EXPECT_EQ(disc(0.5, -0.1), 0);
  EXPECT_EQ(disc(0, 0), 0);
}

TEST(SimpleLaws, AreTheLimitsOfTheModifiedLunarLaw) {
  const auto value = [](const Reflectance& law) { return DiscFunction(law, 0.9)(0.4, 0.7); };
  EXPECT_NEAR(value({.law = ReflectanceLaw::lambert, .beta0_rad = 1e9}), 0.4, 1e-9);
  EXPECT_NEAR(value({.law = ReflectanceLaw::lommel_seeliger, .beta0_rad = 1e9}), 0.4 / 1.1, 1e-9);
  EXPECT_NEAR(value({.alpha0_rad = 1e-9}), value({.law = ReflectanceLaw::lambert}), 1e-9);
  EXPECT_NEAR(value({.alpha0_rad = 1e9}), value({.law = ReflectanceLaw::lommel_seeliger}), 1e-9);
}

// For smooth isotropic scatterers R = H(1)^2 / 2 at the normal. Chandrasekhar (1960), table XI.
TEST(Hapke, GivesChandrasekharsIsotropicScattering) {
  for (const auto& [albedo, h] : {std::pair{0.5, 1.25126}, {0.9, 1.85010}}) {
    const Reflectance law{.law = ReflectanceLaw::hapke, .hapke = {albedo, 0, 0, 1, 0}};
    EXPECT_NEAR(std::sqrt(2 * DiscFunction(law, 0)(1, 1)) / h, 1, 0.01);
  }
}

TEST(Hapke, ObeysReciprocityAndIsContinuousWhereItsTwoCasesMeet) {
  const DiscFunction disc({.law = ReflectanceLaw::hapke}, 1.1);
  EXPECT_NEAR(disc(0.3, 0.8) / 0.3, disc(0.8, 0.3) / 0.8, 1e-12);
  EXPECT_NEAR(disc(0.6 - 1e-9, 0.6), disc(0.6 + 1e-9, 0.6), 1e-7);
}

TEST(Hapke, RoughnessDarkensOnlyAwayFromOpposition) {
  const Reflectance rough{.law = ReflectanceLaw::hapke, .hapke = {0.01, -0.4, 2, 0.06, 0.5}};
  Reflectance smooth = rough;
  smooth.hapke.roughness_rad = 0;
  EXPECT_NEAR(DiscFunction(rough, 0)(0.4, 0.4) / DiscFunction(smooth, 0)(0.4, 0.4), 1, 1e-3);
  EXPECT_LT(DiscFunction(rough, 2)(0.4, 0.4) / DiscFunction(smooth, 2)(0.4, 0.4), 0.6);
  for (const double phase : {0.0, 1.0, std::numbers::pi}) {
    for (const double cosine : {0.0, 1e-9, 1.0}) {
      EXPECT_TRUE(std::isfinite(DiscFunction(rough, phase)(cosine, 1 - cosine)));
    }
  }
}

}  // namespace
}  // namespace cometnav
