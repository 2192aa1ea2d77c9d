#include <gmock/gmock.h>

#include "maps/legends.hpp"
#include "maps/shape_view.hpp"
#include "shape/solids.hpp"

namespace cometnav::report {
namespace {

TEST(ShapeView, PlacesAndHidesPoints) {
  const ShapeView view(
      RayCaster(test::box({-10, -10, -10}, {10, 10, 10})),
      {.towards_viewer = {5, 0, 0}, .width_m = 42, .width_px = 21, .height_px = 11});
  EXPECT_EQ(view.pixel({7, 0, 0}), Eigen::Vector2d(10, 5));
  EXPECT_EQ(view.pixel({0, 4, 6}), Eigen::Vector2d(12, 2));  // y to the right, z up
  EXPECT_FALSE(view.hidden({10, 3, 4}));
  EXPECT_FALSE(view.hidden({-30, 11, 0}));
  EXPECT_TRUE(view.hidden({-10, 3, 4}));
}

TEST(ShapeView, FramesTheWholeShapeFromAPole) {
  const Mesh mesh = test::box({100, 0, 0}, {120, 50, 5});
  const Viewpoint viewpoint = whole_shape(mesh, {0, 0, -1});
  const ShapeView view(RayCaster(mesh), viewpoint);
  EXPECT_NEAR(view.pixel({110, 50, 0}).x(), (viewpoint.width_px - 1) / 2.0, 1e-9);
  EXPECT_NEAR(view.pixel({110, 50, 0}).y(), 0.05 * viewpoint.height_px, 5);
}

TEST(ColourScale, ClampsAndEscapes) {
  const jobs::ColourScale scale{"a < b", 10, 20};
  EXPECT_EQ(scale.colour(-1e9), scale.colour(10));
  EXPECT_EQ(scale.colour(INFINITY), scale.colour(20));
  EXPECT_NE(scale.colour(14), scale.colour(15));
  EXPECT_EQ(scale.colour(NAN), jobs::bare_terrain_colour);
  EXPECT_THAT(legend_of(scale).markup(), testing::HasSubstr("a &lt; b"));
  EXPECT_THAT(colour_key({{"lit & seen", {255, 0, 16}}}).markup(),
              testing::HasSubstr(R"(fill="#ff0010"/></svg>lit &amp; seen)"));
}

}  // namespace
}  // namespace cometnav::report
