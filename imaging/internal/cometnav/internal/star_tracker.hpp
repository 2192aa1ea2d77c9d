// The attitude from stars whose places in a frame are nearly known. Each bright star is looked for
// in a small window. Part of cometnav::imaging_kernels: only the constructor allocates.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/cleaning_kernels.hpp"

namespace cometnav::internal {

struct ExpectedSky {
  Eigen::Matrix3d camera_from_j2000;
  double sigma_rad = 0;
  Eigen::Vector3d velocity_m_s;  ///< About the Sun, for the aberration.
  /// No star is taken from within this angle of the body, whose direction is in J2000.
  Eigen::Vector3d towards_body;
  double body_radius_rad = 0;
};

struct StarFix {
  Eigen::Matrix3d camera_from_j2000;
  Eigen::Matrix3d covariance_rad2;  ///< Of a turn about the camera's axes.
  int stars = 0;
};

class StarTracker {
 public:
  /// Unit vectors, the brightest first. They must outlive this.
  StarTracker(const Camera& camera, std::span<const Eigen::Vector3f> stars);
  ~StarTracker();

  /// Nothing unless four stars or more agree.
  std::optional<StarFix> track(ImageView<const float> pixels, ConstMaskView mask,
                               const ExpectedSky& sky);
  /// The pixels of the brightest stars that are that near the body. They last until the next call.
  std::span<const Eigen::Vector2d> stars_near_body(const ExpectedSky& sky, double reach_rad);

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav::internal
