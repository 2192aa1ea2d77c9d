// The loop's filter: what it knows of the orbit and of the camera's mounting.
#pragma once

#include "cometnav/internal/maplet_finder.hpp"

#include "setup.hpp"

namespace cometnav::onboard {

class OrbitKeeper {
 public:
  /// `setup` must outlive this.
  explicit OrbitKeeper(const FlightSetup& setup);

  /// False if the time is past or cannot be reached.
  [[nodiscard]] bool advance_to(const Epoch& time);
  void apply_impulse(const Eigen::Vector3d& delta_v_m_s, double sigma_m_s);
  /// Each gives the rms residual in radians, or nothing if the filter refuses the measurement.
  std::optional<double> add(const ImageObservation& image,
                            std::span<const Eigen::Vector3d> points_m);
  std::optional<double> add(DirectionObservation direction);

  const DynamicState& state() const { return filter_.state(); }
  const FlightEstimate& estimate() const { return estimate_; }
  std::optional<DynamicState> predict(const Epoch& time);

  /// The stated attitude, turned by the mounting as it is estimated.
  Eigen::Matrix3d aligned(const Eigen::Matrix3d& camera_from_j2000) const;
  /// Of the present state.
  internal::PredictedView view(const Eigen::Matrix3d& aligned_camera_from_j2000) const;
  /// How far off the body's place in a frame may be, rms.
  double aim_sigma_rad() const;

 private:
  std::optional<double> conclude(const FilterUpdate& update);
  void refresh_estimate();
  double attitude_variance_rad2() const;

  const FlightSetup& setup_;
  SequentialFilter filter_;
  Propagator predictor_;
  Eigen::VectorXd coefficients_;
  std::optional<Epoch> batch_start_;
  Eigen::MatrixXd covariance_;
  Eigen::MatrixXd consider_covariance_;
  FlightEstimate estimate_;
};

}  // namespace cometnav::onboard
