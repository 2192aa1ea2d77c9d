// The attitude of matched stars: the q-method, repeated until no star stands out, then weighted
// least squares on their gnomonic projection, with such terms of the camera as they demand.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/odcore/damped_solver.hpp"

namespace cometnav::imaging {

struct StarSighting {
  StarSighting() = default;
  /// A source that is saturated, blended or cut by the edge counts for less than it claims.
  StarSighting(const Eigen::Vector3d& apparent_direction, const Source& source);

  Eigen::Vector3d apparent = Eigen::Vector3d::UnitZ();  ///< In J2000.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  Eigen::Vector2d residual_px = Eigen::Vector2d::Zero();  ///< Set by the fit, as is
  bool used = true;                                       ///< this.
};

struct StarAttitude {
  Camera camera;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  double floor_px = 0;  ///< Added, in quadrature, to every star's error.
  int terms = 0;        ///< Of camera_terms.hpp.
  Eigen::Matrix3d covariance_rad2 = Eigen::Matrix3d::Zero();
};

/// The parameters are a turn about the camera's axes, then the camera's terms.
class AttitudeProblem : public LeastSquaresProblem {
 public:
  AttitudeProblem(std::span<const StarSighting> stars, StarAttitude& estimate)
      : stars_(stars), estimate_(estimate) {}

  Eigen::Index parameters() const override { return 3 + estimate_.terms; }
  void linearise(Srif& filter) override;
  double cost_after(const Step& step) override;
  void apply(const Step& step) override;

 private:
  std::span<const StarSighting> stars_;
  StarAttitude& estimate_;
};

/// Only the constructor allocates.
class AttitudeFitter {
 public:
  explicit AttitudeFitter(std::size_t most_stars);

  /// `estimate` comes with the camera that found the stars and the floor to start from. The fit
  /// corrects `nominal` by `least_terms` to `most_terms`. False if the stars fix no attitude.
  bool fit(std::span<StarSighting> stars, const Camera& nominal, int least_terms, int most_terms,
           StarAttitude& estimate);

 private:
  void iterate_q_method(std::span<StarSighting> stars, StarAttitude& estimate);
  bool choose_terms(std::span<const StarSighting> stars, int least_terms, int most_terms,
                    StarAttitude& estimate);
  void reject_outliers(std::span<StarSighting> stars, StarAttitude& estimate);

  DampedSolver solver_;
  std::vector<double> sizes_;
  Eigen::MatrixXd covariance_;
};

/// By the q-method, with the estimate's camera and floor.
Eigen::Matrix3d attitude_of(std::span<const StarSighting> stars, const StarAttitude& estimate);

/// Whether more terms earn their place: by a likelihood ratio of about three sigma, with the stars'
/// scatter unknown. `freedom` is that of the larger model.
bool terms_are_worth_it(double cost_without, double cost_with, int added_terms, double freedom);

/// Sets each star's residual, and drops those that the camera cannot see.
void update_residuals(std::span<StarSighting> stars, const StarAttitude& estimate);

}  // namespace cometnav::imaging
