// A camera's pose from sightings of known points, up to nearly half of them false. Iteratively
// reweighted least squares on the SRIF, from the median offset, with Tukey's weights at a scale
// taken from the median residual. The six parameters are a shift of the position in the body
// frame and a small turn of the camera about its own axes.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/odcore/damped_solver.hpp"

namespace cometnav {
inline namespace landmarks {

struct PointSighting {
  Eigen::Vector3d point_m;
  Eigen::Vector2d pixel;
  Eigen::Matrix2d covariance_px2;
};

struct PosePrior {
  Pose pose;
  double position_sigma_m = 0;
  double pointing_sigma_rad = 0;
};

struct PoseSolution {
  bool found = false;
  Pose pose;
  Eigen::Matrix<double, 6, 6> covariance = Eigen::Matrix<double, 6, 6>::Zero();
  int inliers = 0;
  /// How many times the residuals' variance exceeds the stated one; at least one.
  double variance_factor = 1;
  bool pointing_set_aside =
      false;  ///< The fit is free of the stated pointing, which it contradicts.
};

class PoseFitter {
 public:
  explicit PoseFitter(std::size_t max_sightings);

  /// Sightings past the constructor's limit are left out.
  PoseSolution fit(const Camera& camera, std::span<const PointSighting> sightings,
                   const PosePrior& prior, const Pose& start);

  /// Of the last fit.
  bool is_inlier(std::size_t sighting) const { return weights_[sighting] > 0; }
  const Eigen::Vector2d& residual_px(std::size_t sighting) const { return residuals_px_[sighting]; }

 private:
  double median_of_scratch(std::size_t count);
  void remove_median_offset(std::size_t count);
  double reweigh(std::span<const PointSighting> sightings, bool final_round);

  DampedSolver solver_;
  std::vector<Eigen::Vector2d> residuals_px_;
  std::vector<double> weights_;
  std::vector<double> scratch_;
};

}  // namespace landmarks
}  // namespace cometnav
