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

}  // namespace
}  // namespace cometnav
