// A sky from a seed, and raw frames of it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/star_catalogue.hpp"

namespace cometnav {

struct SkyOptions {
  std::uint64_t seed = 1;
  Eigen::Vector3d centre = Eigen::Vector3d::UnitX();
  double radius_rad = 0.1;
  double faintest_magnitude = 12;
};

/// As many at each magnitude as the real sky has, with proper motions and parallaxes.
std::vector<Star> generate_stars(const SkyOptions& options);

/// A point of light that is no star.
struct PlantedSource {
  Eigen::Vector3d direction;  ///< Astrometric.
  double magnitude = 0;
};

/// The truth of one exposure.
struct SkyShot {
  std::uint64_t seed = 1;         ///< Of the noise and the cosmic rays.
  std::string camera = "navcam";  ///< Or "osiris-nac".
  Epoch time;
  double exposure_s = 1;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  std::optional<Trajectory::State> observer;  ///< From the solar system's barycentre.
  std::vector<PlantedSource> planted;
  /// If not empty, more light on each pixel before the optics' blur, such as a resolved body's.
  Image<float> extra_dn;
};

/// A raw frame, with the true pointing and observer in its geometry.
Frame photograph_sky(const std::vector<Star>& stars, const SkyShot& shot);

}  // namespace cometnav
