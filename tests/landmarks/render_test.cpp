#include <numeric>

#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/landmarks/render.hpp"

#include "landmarks/shapes.hpp"

namespace cometnav {
namespace {

constexpr double pi = std::numbers::pi;

Mesh sphere(double radius_m) {
  return test::ball(90, [=](const Eigen::Vector3d&) { return radius_m; });
}

// A ball of 1 km has a radius of 50 px here, and perspective is negligible.
View distant_view(double phase_rad) {
  return {test::square_camera(128, 5e5),
          test::looking_along_x(1e7),
          {-std::cos(phase_rad), std::sin(phase_rad), 0}};
}

Image<float> render_one(const Terrain& terrain, const View& view,
                        double (*value)(const SurfacePoint&)) {
  const Shader shader = [=](const SurfacePoint& point, std::span<float> values) {
    values[0] = static_cast<float>(value(point));
  };
  return render_layers(terrain, view, 1, shader).front();
}

double total(const Image<float>& image) {
  return std::accumulate(image.pixels().begin(), image.pixels().end(), 0.0);
}

double one(const SurfacePoint& /*point*/) {
  return 1;
}

TEST(Render, FollowsThePhaseCurveOfALambertSphere) {
  const Terrain terrain(sphere(1000));
  for (const double phase : {0.0, radians(45), radians(90), radians(130)}) {
    const View view = distant_view(phase);
    const double flux =
        total(render_one(terrain, view, [](const SurfacePoint& p) { return p.cos_incidence; }));
    const double expected = 2.0 / 3 * 50 * 50 * (std::sin(phase) + (pi - phase) * std::cos(phase));
    EXPECT_NEAR(flux / expected, 1, 0.005) << degrees(phase);
    EXPECT_NEAR(view.phase_rad(), phase, 1e-7);
  }
}

TEST(Render, PutsABallWhereTheCameraProjectsItEvenWhenMirrored) {
  Mesh mesh = sphere(400);
  const Eigen::Vector3d centre_m(0, 306, -148);
  for (Eigen::Vector3d& vertex : mesh.vertices_m) vertex += centre_m;
  View view = distant_view(0);
  view.camera.pixel_from_plane(0, 0) *= -1;
  const Image<float> image = render_one(Terrain(mesh), view, one);

  Eigen::Vector2d moment = Eigen::Vector2d::Zero();
  for (int line = 0; line < 128; ++line) {
    for (int sample = 0; sample < 128; ++sample) {
      moment += image(sample, line) * Eigen::Vector2d(sample, line);
    }
  }
  EXPECT_LT((moment / total(image) - Eigen::Vector2d(63.5 - 15.3, 63.5 - 7.4)).norm(), 0.02);
}

// Seen from 60 degrees off the Sun, a shadow on a wall that faces the camera is twice as wide.
TEST(Render, CastsAShadowOfTheRightArea) {
  const View view = distant_view(radians(60));
  Mesh mesh = sphere(300);
  for (Eigen::Vector3d& vertex : mesh.vertices_m) vertex += 4000 * view.towards_sun;
  const auto first = static_cast<std::uint32_t>(mesh.vertices_m.size());
  mesh.vertices_m.insert(mesh.vertices_m.end(), {{0, -9e3, -5e3}, {0, 0, 9e3}, {0, 9e3, -5e3}});
  mesh.faces.push_back({first, first + 1, first + 2});
  const double dark_px = 128 * 128 - total(render_one(Terrain(mesh), view, one));
  EXPECT_NEAR(dark_px / (2 * pi * 15 * 15), 1, 0.005);
}

}  // namespace
}  // namespace cometnav
