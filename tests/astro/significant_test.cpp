#include <gtest/gtest.h>

#include "cometnav/internal/significant.hpp"

namespace cometnav::test {
namespace {

TEST(Significant, RoundsWithoutAPowerOfTenUnlessTheNumberIsHugeOrTiny) {
  EXPECT_EQ(internal::significant(512.3, 2), "510");
  EXPECT_EQ(internal::significant(-99.96, 2), "-100");
  EXPECT_EQ(internal::significant(0.04567, 3), "0.0457");
  EXPECT_EQ(internal::significant(1.234e13, 3), "1.23e+13");
  EXPECT_EQ(internal::significant(1.26e-7, 2), "1.3e-07");
}

}  // namespace
}  // namespace cometnav::test
