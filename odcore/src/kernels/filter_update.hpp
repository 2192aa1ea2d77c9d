// The sequential filter's measurement update: a small damped fit of one measurement against all
// that came before. Its parameters are an image's own pointing, then the unknowns solved for.
#pragma once

#include <memory>
#include <span>

#include "cometnav/odcore/damped_solver.hpp"

#include "kernels/filter_layout.hpp"
#include "kernels/running_information.hpp"

namespace cometnav {
inline namespace odcore {

/// It is of a model, or else an image.
struct FilterMeasurement {
  const MeasurementModel* model = nullptr;
  std::size_t index = 0;
  std::span<const Eigen::Index> parameters;

  const ImageObservation* image = nullptr;
  std::span<const Eigen::Vector3d> landmarks_m;
  std::size_t camera = 0;

  FilterWeight weight;
};

class FilterUpdater final : private LeastSquaresProblem {
 public:
  /// It changes `information` and `point`.
  FilterUpdater(const FilterLayout& layout, const FilterSetup& setup,
                RunningInformation& information, FilterLayout::Point& point);

  FilterUpdate update(const FilterMeasurement& measurement);

 private:
  static constexpr Eigen::Index pointing = 3;
  /// A measurement's whitened equations, compressed to at most six.
  struct Compressed {
    Eigen::Matrix<double, 6, state_index::size> by_state = decltype(by_state)::Zero();
    Eigen::Matrix<double, 6, 7> by_terms = decltype(by_terms)::Zero();
    Eigen::Matrix<double, 6, max_measurement_parameters> by_parameter =
        decltype(by_parameter)::Zero();
    Eigen::Matrix<double, 6, 1> residuals = decltype(residuals)::Zero();
    double cost = 0;
  };

  Eigen::Index parameters() const override { return change_.size(); }
  void linearise(Srif& filter) override;
  double cost_after(const Step& step) override;
  void apply(const Step& step) override { change_ += step; }

  Compressed measure(const Eigen::VectorXd& change);
  Compressed measure_model();
  Compressed measure_image(const Eigen::Vector3d& pointing_rad);
  bool leave_out_blunders();
  double misfit_sigmas();

  const FilterLayout& layout_;
  RunningInformation& information_;
  FilterLayout::Point& point_;
  Eigen::Vector3d usual_pointing_sigma_rad_;
  Eigen::Vector3d pointing_sigma_rad_ = usual_pointing_sigma_rad_;
  double gate_sigmas_;
  double image_gate_sigmas_;

  FilterMeasurement measurement_;
  std::size_t count_ = 0;  // of landmarks, or one
  DampedSolver solver_;
  Srif pose_;
  FilterLayout::Point trial_;
  Eigen::VectorXd change_, trial_change_, prior_residuals_;
  Eigen::VectorXd residuals_, misfits_, sorted_misfits_;
  Eigen::Array<bool, Eigen::Dynamic, 1> left_out_;
};

}  // namespace odcore
}  // namespace cometnav
