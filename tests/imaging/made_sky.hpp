// Star lists without pixels: a uniform sky, and the sources that a camera would find in it.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav::test {

/// Within `radius_rad` of the north pole or, by default, all over; three times as many a magnitude.
inline std::vector<Star> made_stars(std::size_t count, double faintest,
                                    double radius_rad = radians(180), std::uint64_t seed = 1) {
  internal::Random random(seed);
  std::vector<Star> stars(count);
  for (std::size_t k = 0; k < count; ++k) {
    stars[k] = {
        .id = k + 1,
        .ra_rad = random.uniform(0, radians(360)),
        .dec_rad = std::asin(random.uniform(std::cos(radius_rad), 1)),
        .magnitude = static_cast<float>(faintest + std::log(random.uniform()) / std::log(3))};
  }
  return stars;
}

inline Camera made_camera(double width_deg, bool mirrored = false, int width = 1024,
                          int height = 1024) {
  const double focal_px = width / (2 * std::tan(radians(width_deg) / 2));
  Camera camera{width, height, {(width - 1) / 2.0, (height - 1) / 2.0}};
  camera.pixel_from_plane.diagonal() << focal_px, mirrored ? -focal_px : focal_px;
  return camera;
}

inline Eigen::Matrix3d made_attitude(internal::Random& random) {
  return camera_from_j2000({random.uniform(0, radians(360)), std::asin(random.uniform(-1, 1)),
                            random.uniform(0, radians(360))});
}

inline Source made_source(const Eigen::Vector2d& pixel, double magnitude, double sigma_px = 0.05) {
  return {.pixel = pixel,
          .covariance_px2 = sigma_px * sigma_px * Eigen::Matrix2d::Identity(),
          .signal_dn = std::pow(10, 0.4 * (17 - magnitude))};
}

/// Each star in the image, with errors of `sigma_px` and of 0.2 magnitudes.
inline std::vector<Source> seen_stars(const StarCatalogue& catalogue, const SkyView& view,
                                      internal::Random& random, double sigma_px = 0.05,
                                      const std::optional<Epoch>& time = {}) {
  const Eigen::Array2d last(view.camera.width - 1, view.camera.height - 1);
  std::vector<Source> sources;
  for (const Star& star :
       catalogue.cone(view.camera_from_j2000.row(2),
                      0.6 * view.camera.pixel_angle_rad() * last.matrix().norm())) {
    const auto pixel = view.pixel_of(astrometric_direction(star, time, view.observer));
    if (!pixel || !(pixel->array() >= 0 && pixel->array() <= last).all()) continue;
    sources.push_back(made_source(*pixel + sigma_px * random.normal_vector().head<2>(),
                                  star.magnitude + 0.2 * random.normal(), sigma_px));
  }
  return sources;
}

/// At random, with three times as many a magnitude down to `faintest`.
inline void add_false_sources(std::vector<Source>& sources, std::size_t count, double faintest,
                              const Eigen::Vector2d& extent_px, internal::Random& random) {
  for (std::size_t k = 0; k < count; ++k) {
    const Eigen::Vector2d pixel{random.uniform(0, extent_px.x()), random.uniform(0, extent_px.y())};
    sources.push_back(made_source(pixel, faintest + std::log(random.uniform()) / std::log(3)));
  }
}

/// The most that two views differ by, on a grid over the image.
inline double largest_miss_px(const SkyView& found, const SkyView& truth) {
  double largest = 0;
  for (const double across : {0.1, 0.5, 0.9}) {
    for (const double down : {0.1, 0.5, 0.9}) {
      const Eigen::Vector2d pixel(across * truth.camera.width, down * truth.camera.height);
      largest = std::max(
          largest,
          (found.astrometric_direction(pixel) - truth.astrometric_direction(pixel)).norm());
    }
  }
  return largest / truth.camera.pixel_angle_rad();
}

}  // namespace cometnav::test
