// The bundle adjustment of a SpinModel and its points, on the sparse SRIF. A small change of the
// rate carries a point of a distant turn far round the body, which no linear step can follow. So
// after each step the points are triangulated anew (variable projection).
#pragma once

#include <span>
#include <vector>

#include "cometnav/internal/block_srif.hpp"
#include "cometnav/landmarks/characterisation.hpp"

#include "arrival/spin_model.hpp"

namespace cometnav {
inline namespace landmarks {

class SpinBundle {
 public:
  /// The tracks' positions are not used. The options must outlive this.
  SpinBundle(SpinModel start, std::vector<TiePoint> tracks, const CharacterisationOptions& options);

  enum class Widened { all, loops };
  /// One step for each tolerance, by which the robust loss is widened: many times at first, and
  /// once at the end. If the model fits already, only the tracks that close a loop need that, and
  /// false ones among the others should not have it. False if a step fails.
  bool adjust(std::span<const double> tolerances, Widened widened = Widened::all);
  /// Drops false observations, then the frames and the points that are left with too few.
  void prune(std::size_t least_a_frame);

  const SpinModel& model() const { return model_; }
  const std::vector<TiePoint>& points() const { return points_; }
  /// A robust mean of the squared residuals over their sigmas.
  double variance_factor() const { return variance_factor_; }
  /// The number of observations in each frame.
  std::vector<std::size_t> counts() const;

  /// Without its elements, and with the departures of those frames.
  SpinEstimate spin_estimate(std::span<const std::size_t> placed) const;

  /// Relative to the points as a whole, which neither shift, turn nor change their scale.
  struct Covariances {
    std::vector<PoseCovariance> poses;
    std::vector<Eigen::Matrix3d> points_m2;
  };
  Covariances covariances() const;

 private:
  void triangulate(int steps);
  bool closes_loop(const TiePoint& point) const;
  void reweight(double tolerance, Widened widened = Widened::all);
  ImageEquations image_equations(std::size_t frame, const Pose& pose) const;
  LinearProblem linearise() const;
  void apply(const Eigen::VectorXd& correction);
  /// The frames' scatter about the steady spin, by variance component estimation.
  double scatter_rad(const BlockSrif& filter) const;
  double departure_persistence() const;
  double lighting_turn_rad() const;
  Eigen::Matrix3d jackknife_covariance(const LinearProblem& problem) const;

  SpinModel model_;
  std::vector<TiePoint> points_;
  std::vector<std::vector<double>> sigmas_px_;  // of each observation, under the robust loss
  std::vector<std::vector<double>> squares_;    // of its residual over its own sigma
  const CharacterisationOptions* options_;
  double variance_factor_ = 1;
};

}  // namespace landmarks
}  // namespace cometnav
