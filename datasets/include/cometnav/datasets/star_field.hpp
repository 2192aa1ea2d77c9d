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
  double density = 1;  ///< Over the whole sky's mean; about 3 in the Milky Way.
};

/// As many at each magnitude as the real sky has, with proper motions and parallaxes. The
/// brightest first: a fainter limit only adds stars. Throws InputError beyond 50 million.
std::vector<Star> generate_stars(const SkyOptions& options);

/// A point of light that is no star.
struct PlantedSource {
  Eigen::Vector3d direction;  ///< Astrometric.
  double magnitude = 0;
  double width_px = 0;  ///< The sigma of its own light, such as a coma's, before the optics' blur.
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
  /// How far the camera turns during the exposure, about its own axes. It trails all points.
  Eigen::Vector3d drift_rad = Eigen::Vector3d::Zero();
  /// Brown's k1, beyond what the frame's camera knows of.
  double radial_distortion = 0;
  std::uint64_t camera_seed = 1;  ///< Of the hot pixels and the dark pattern.
};

/// A raw frame, with the true pointing and observer in its geometry, and the camera's gain and
/// magnitude curve in its detector. docs/reference/sources.md lists its flaws. Throws InputError.
Frame photograph_sky(const std::vector<Star>& stars, const SkyShot& shot);

/// Where the shot shows an astrometric direction, on the frame or off it. Nothing if it is far off.
std::optional<Eigen::Vector2d> true_pixel(const SkyShot& shot, const Eigen::Vector3d& astrometric);
std::optional<Eigen::Vector2d> true_pixel(const SkyShot& shot, const Star& star);

}  // namespace cometnav
