#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "cometnav/landmarks/pointing_plan.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"

namespace cometnav {
namespace {

constexpr int scene_side_px = 256;
constexpr std::size_t scene_quantiles = 4096;

// The level below which `share` of the values lie once each has Gaussian scatter added.
double quantile_with_scatter(std::span<const float> sorted, double sigma, double share) {
  const std::size_t count = std::min(sorted.size(), scene_quantiles);
  double low = 0;
  double high = sorted.back() + 4 * sigma;
  for (int step = 0; step < 24; ++step) {
    const double level = (low + high) / 2;
    double below = 0;
    for (std::size_t k = 0; k < count; ++k) {
      const double value = sorted[(2 * k + 1) * sorted.size() / (2 * count)];
      below += std::erfc((value - level) / (std::numbers::sqrt2 * sigma)) / 2;
    }
    (below < share * static_cast<double>(count) ? low : high) = level;
  }
  return high;
}

}  // namespace

View scene_view(const Terrain& terrain, View view, int side_px) {
  Camera& camera = view.camera;
  const Eigen::Vector3d centre_m = view.pose.to_camera(terrain.centre_m());
  const double body_px = 2.2 * terrain.radius_m() / (centre_m.norm() * camera.pixel_angle_rad());
  Eigen::Array2d low(-0.5, -0.5);
  Eigen::Array2d high = low + Eigen::Array2d(camera.width, camera.height);
  if (const auto centre = camera.project(centre_m);
      centre && centre_m.norm() > 4 * terrain.radius_m()) {
    low = low.max(centre->array() - body_px / 2);
    high = high.min(centre->array() + body_px / 2);
  }
  const Eigen::Array2d size = (high - low).max(0);
  const double zoom = size.minCoeff() > 0 ? side_px / size.maxCoeff() : 0;
  camera.width = static_cast<int>(std::lround(zoom * size.x()));
  camera.height = static_cast<int>(std::lround(zoom * size.y()));
  camera.principal_point_px = zoom * (camera.principal_point_px.array() - low) - 0.5;
  camera.pixel_from_plane *= zoom;
  return view;
}

// Each pixel adds its radiance times its solid angle to the irradiance.
double scene_magnitude(const Terrain& terrain, const Eigen::Vector3d& position_m,
                       const Eigen::Vector3d& sun_m, const Reflectance& reflectance) {
  constexpr int side_px = 96;
  const Eigen::Vector3d from_centre_m = position_m - terrain.centre_m();
  const double focal_px = side_px * from_centre_m.norm() / (2.2 * terrain.radius_m());
  const View view{{side_px, side_px, Eigen::Vector2d::Constant((side_px - 1) / 2.0),
                   focal_px * Eigen::Matrix2d::Identity()},
                  {LineOfAim{from_centre_m, sun_m}.attitude(), position_m},
                  sun_m.normalized()};
  const Image<float> image = render(terrain, view, reflectance, {.edge_samples = 1});
  const double irradiance_w_m2 =
      reflectance.k0 * std::accumulate(image.pixels().begin(), image.pixels().end(), 0.0) *
      std::pow(astronomical_unit_m / (sun_m.norm() * focal_px), 2);
  return solar_magnitude - 2.5 * std::log10(irradiance_w_m2 / solar_irradiance_w_m2);
}

double scene_radiance(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                      double percentile) {
  const Image<float> image =
      render(terrain, scene_view(terrain, view, scene_side_px), reflectance, {.edge_samples = 1});
  std::vector<float> lit;
  std::ranges::copy_if(image.pixels(), std::back_inserter(lit),
                       [](float value) { return value > 0; });
  if (lit.empty()) return 0;
  std::ranges::sort(lit);
  const double share = std::clamp(percentile / 100, 0.0, 1.0);
  const auto count = static_cast<double>(lit.size());
  const double sigma = reflectance.scatter_at(view.phase_rad()) *
                       std::accumulate(lit.begin(), lit.end(), 0.0) / count;
  return reflectance.k0 * (sigma > 0 ? quantile_with_scatter(lit, sigma, share)
                                     : lit[static_cast<std::size_t>(share * (count - 1))]);
}

}  // namespace cometnav
