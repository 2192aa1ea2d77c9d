// The poses and landmarks of a calibration. In the sparse SRIF an image feels nothing but its pose
// and its landmarks, so the camera's terms are solved apart (variable projection): each column of
// their partials is adjusted as if it were the residuals, and what is left of it is what counts.
#pragma once

#include <vector>

#include "cometnav/internal/linear_problem.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

namespace cometnav {
inline namespace landmarks {

class CalibrationBundle {
 public:
  /// The frames and the options must outlive this.
  CalibrationBundle(std::span<const LandmarkFrame> frames, std::span<const Landmark> landmarks,
                    const LandmarkCalibrationOptions& options, const Camera& start);

  /// Fits the poses and the landmarks to `camera`, robustly. False if that fails.
  bool adjust();

  /// The whitened equations of the first `terms`, free of poses and landmarks, with the residuals
  /// as their last column. They start with the sightings, two rows each, frame by frame.
  Eigen::MatrixXd reduced_equations(int terms) const;

  std::vector<CalibrationSighting> residuals() const;

  Camera camera;  ///< Of the whole detector.

 private:
  struct Seen {
    Eigen::Index landmark = 0;
    Eigen::Vector2d pixel;
    Eigen::Matrix2d whitening;
    double weight = 1;
  };

  /// Also gives the sightings' partials by as many terms as `by_terms` has columns.
  LinearProblem linearise(Eigen::MatrixXd& by_terms) const;
  void reweight(const LinearProblem& problem);

  std::span<const LandmarkFrame> frames_;
  const LandmarkCalibrationOptions& options_;
  std::vector<Pose> poses_;
  std::vector<Eigen::Vector3d> given_m_;
  std::vector<Eigen::Vector3d> landmarks_m_;
  std::vector<std::vector<Seen>> seen_;  // in each frame
  Eigen::Index sightings_ = 0;
};

}  // namespace landmarks
}  // namespace cometnav
