#include <cmath>

#include <gtest/gtest.h>

#include "cometnav/datasets/scene.hpp"

#include "render/ranges.hpp"
#include "render/rasteriser.hpp"

namespace cometnav {
namespace {

// The peer is the ray tracer, through NAVCAM's distortion, with and without a mirror.
TEST(Rasteriser, DrawsWhatRaysSee) {
  const GeneratedComet comet({.model_faces = 30'000});
  const Terrain terrain(comet.model());
  int mirrors = 0;
  for (const Shot& shot : orbit_sequence({.frames = 4, .interval_s = 17 * 3600})) {
    View view = comet.true_view(shot);
    view.camera = view.camera.binned(4);
    if (++mirrors % 2 == 0) view.camera.pixel_from_plane.row(0) *= -1;
    ASSERT_TRUE(Rasteriser::suits(terrain, view));
    const DiscFunction disc({}, view.phase_rad());
    const Raster drawn = Rasteriser(terrain, view).draw(view, disc);
    Image<float> ranges_m;
    const Shader shader = [&](const SurfacePoint& point, std::span<float> values) {
      values[0] = static_cast<float>(disc(point.cos_incidence, point.cos_emission));
    };
    const Image<float> traced = render_layers(terrain, view, 1, shader, {1}, &ranges_m).front();
    double light = 0;
    double difference = 0;
    int other_ground = 0;
    for (std::size_t k = 0; k < traced.pixels().size(); ++k) {
      light += traced.pixels()[k];
      difference += std::abs(traced.pixels()[k] - drawn.reflectance.pixels()[k]);
      other_ground += std::abs(ranges_m.pixels()[k] - drawn.ranges_m.pixels()[k]) > 2 ? 1 : 0;
    }
    EXPECT_LT(difference, 0.01 * light);
    EXPECT_LT(other_ground, 30);

    view.pose.position_m *= 0.04;
    EXPECT_FALSE(Rasteriser::suits(terrain, view));
  }
}

TEST(Renderer, ShowsABodyThatLiesBetweenThePixelsCentres) {
  const GeneratedComet comet({.model_faces = 2000});
  const Terrain terrain(comet.model());
  View view{{8, 8, {3.5, 3.5}, 1e4 * Eigen::Matrix2d::Identity()},
            {.position_m = {0, 0, -4e7}},
            -Eigen::Vector3d::UnitZ()};
  const auto flux = [&] {
    const Image<float> image = render(terrain, view, {}, {.edge_samples = 16});
    return Eigen::ArrayXf::Map(image.pixels().data(), 64).sum();
  };
  const float between = flux();
  view.camera.principal_point_px = {4, 4};
  EXPECT_NEAR(between / flux(), 1, 0.05);
}

}  // namespace
}  // namespace cometnav
