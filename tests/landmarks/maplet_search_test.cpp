#include <cmath>
#include <limits>
#include <memory>

#include <gtest/gtest.h>

#include "kernels/maplet_search.hpp"

namespace cometnav {
namespace {

// A flat, speckled maplet seen from above at one pixel a cell, in a frame with no margin of memory.
struct MapletSearchTest : testing::Test {
  static constexpr int cells = 40;
  static constexpr int side = 120;

  static float speckle(int i, int j) {
    const double wave = 43758.5 * std::sin(12.9898 * (i >> 1) + 78.233 * (j >> 1));
    return static_cast<float>(0.6 + 0.8 * (wave - std::floor(wave)));
  }

  MapletSearchTest() {
    Image<float> albedo(cells, cells);
    for (int k = 0; k < cells * cells; ++k) albedo.pixels()[k] = speckle(k % cells, k / cells);
    const Image<float> heights_m(cells + 1, cells + 1);
    relief->load({.cell_m = 1, .heights_m = heights_m.view(), .albedo = albedo.view()});
  }

  // The maplet's first cell is predicted at `corner`, and lies `shift` from there.
  void photograph(const Eigen::Vector2i& corner, const Eigen::Vector2i& shift) {
    const Eigen::Vector2i first = corner + shift;
    for (int k = 0; k < side * side; ++k)
      frame.pixels()[k] = speckle(k % side - first.x(), k / side - first.y());
    view = {
        frame.view(),
        {corner.cast<double>().array() + (cells - 1) / 2.0, Eigen::Matrix<float, 2, 3>::Identity(),
         Eigen::Vector3f::Zero(), Eigen::Vector3f::UnitZ(), Eigen::Vector3f::UnitZ()}};
  }

  Eigen::Vector2i found(int search_px) { return search.best_shift(*relief, view, search_px); }

  std::unique_ptr<Relief> relief = std::make_unique<Relief>();
  Image<float> frame{side, side};
  MapletView view;
  MapletSearch search;
};

TEST_F(MapletSearchTest, FindsShiftsUpToItsReach) {
  for (const Eigen::Vector2i& shift : {Eigen::Vector2i(0, 0), {-30, 30}, {29, -30}, {7, 3}}) {
    photograph({40, 40}, shift);
    EXPECT_EQ(found(30), shift);
  }
}

TEST_F(MapletSearchTest, FindsAMapletHalfOutsideTheFrame) {
  for (const Eigen::Vector2i& corner : {Eigen::Vector2i(-15, -10), {95, 90}}) {
    photograph(corner, {3, -2});
    EXPECT_EQ(found(200), Eigen::Vector2i(3, -2));
  }
}

TEST_F(MapletSearchTest, IsNotDrawnToShadowsOrLostLines) {
  photograph({40, 40}, {-9, 11});
  for (int k = 0; k < side * side; ++k) {
    if (k % side > 55) frame.pixels()[k] = 0.01F;
    if (k / side % 11 == 0) frame.pixels()[k] = std::numeric_limits<float>::quiet_NaN();
  }
  EXPECT_EQ(found(20), Eigen::Vector2i(-9, 11));
}

}  // namespace
}  // namespace cometnav
