// The loop's filter: what it knows of the orbit and of the camera's mounting.
#pragma once

#include <vector>

#include "cometnav/internal/maplet_finder.hpp"
#include "cometnav/internal/star_tracker.hpp"

#include "frame_attitude.hpp"
#include "setup.hpp"

namespace cometnav::onboard {

/// What the filter made of a measurement.
struct Verdict {
  std::optional<double> residual;  ///< Rms, in the measurement's unit. None if it was refused.
  double misfit_sigmas = 0;
};

class OrbitKeeper {
 public:
  /// `setup` must outlive this.
  explicit OrbitKeeper(const FlightSetup& setup);

  /// False if the time is past or cannot be reached.
  [[nodiscard]] bool advance_to(const Epoch& time);
  void apply_impulse(const Eigen::Vector3d& delta_v_m_s, double sigma_m_s);
  /// The image has the stated attitude, if that is the spacecraft's, and else the best one.
  /// `fitted_m` is where its landmarks alone put the spacecraft, on the map.
  Verdict add(const ImageObservation& image, std::span<const Eigen::Vector3d> points_m,
              const FrameAttitude& attitude, const Eigen::Vector3d& fitted_m);
  Verdict add(DirectionObservation direction, const FrameAttitude& attitude);
  /// Its parameters are the ground_parameters, if the features are tracked.
  Verdict add(const MeasurementModel& model);
  /// Learns the camera's mounting from the stars, unless the stated attitude is plainly wrong.
  void align(const FrameAttitude& stated, const internal::StarFix& stars);
  /// Forgets a variable of the features, which starts again from zero.
  void renew(std::size_t variable) { filter_.start_batch(variable); }

  /// For a measurement that puts the spacecraft `offset_m` from the prediction: widens the
  /// covariance to allow that, and calls `add_again`. If that is refused too, nothing is changed.
  template <typename Add>
  Verdict recover(double offset_m, const Add& add_again) {
    filter_.save(before_widening_);
    widen(offset_m);
    const Verdict verdict = add_again();
    if (!verdict.residual) filter_.restore(before_widening_);
    refresh_estimate();
    return verdict;
  }
  void count_frame(bool was_used);

  std::size_t saved_size() const { return own_numbers + filter_.saved_size(); }
  void save(std::span<double> numbers) const;
  /// False, with nothing changed, if the numbers give no covariance.
  [[nodiscard]] bool restore(std::span<const double> numbers);

  const DynamicState& state() const { return filter_.state(); }
  const FlightEstimate& estimate() const { return estimate_; }
  std::optional<DynamicState> predict(const Epoch& time);

  /// The stated attitude, turned by the mounting as it is estimated.
  FrameAttitude aligned(const Eigen::Matrix3d& camera_from_j2000) const;
  /// Of the present state.
  internal::PredictedView view(const FrameAttitude& attitude) const;
  /// The spacecraft and the axes of J2000, against the map with its errors as they are estimated.
  Pose on_map() const;
  /// How far off the body's place in a frame may be, rms.
  double aim_sigma_rad(const FrameAttitude& attitude) const;

 private:
  static constexpr std::size_t own_numbers = 4;

  Verdict conclude(const FilterUpdate& update);
  void widen(double offset_m);
  void set_variance_factor(double factor);
  void refresh_estimate();

  const FlightSetup& setup_;
  SequentialFilter filter_;
  Propagator predictor_;
  Eigen::VectorXd coefficients_;
  double since_batch_s_ = -1;  // negative before the first
  double since_fix_s_ = 0;
  double variance_factor_ = 1;  // of the landmarks, as the misfits so far show it
  std::vector<double> before_widening_;
  std::vector<double> before_moving_;
  Eigen::MatrixXd covariance_;
  Eigen::MatrixXd consider_covariance_;
  FlightEstimate estimate_;
};

}  // namespace cometnav::onboard
