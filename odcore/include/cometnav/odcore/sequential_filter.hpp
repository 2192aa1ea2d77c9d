// Orbit determination one measurement at a time, in memory that is fixed at set-up: an iterated,
// extended square-root information filter on the same dynamics and measurement models as the batch.
// At the last measurement the two agree, as far as the problem is linear. It does not smooth, and
// takes the landmarks as known.
// Part of cometnav::odcore_kernels: only the constructor allocates.
#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/measurement_model.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/process.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav {

/// An uncertain number that adds to one of the model's.
struct FilterVariable {
  enum class Target {
    coefficient,      ///< At a coefficient_index.
    optical_frame,    ///< The shift's three components, then the scale.
    alignment,        ///< Three angles for each camera.
    model_parameter,  ///< Among FilterSetup::model_parameters.
    /// Three small angles about the body's axes, by which measurements see it turned.
    map_turn,
  };
  Target target = Target::coefficient;
  Eigen::Index index = 0;
  double value = 0;
  double sigma = 1;
  bool considered = false;  ///< These come last, and have no process.
  /// With one, the variable is zero until its first batch is started.
  std::optional<Process> process;
};

struct FilterSetup {
  Epoch time;
  DynamicState state;
  StateChange state_sigmas = StateChange::Ones();  ///< Finite and above zero.
  Eigen::VectorXd coefficients;
  Eigen::Vector4d optical_frame{0, 0, 0, 1};
  Eigen::VectorXd alignments_rad = Eigen::VectorXd::Zero(3);
  std::vector<FilterVariable> variables;

  Eigen::Vector3d pointing_sigma_rad = Eigen::Vector3d::Zero();  ///< Of each image alone.
  /// A measurement, or a landmark in an image, is left out if it lies this far from the fit.
  double gate_sigmas = std::numeric_limits<double>::infinity();
  std::size_t max_landmarks = 1000;  ///< Any more in one image are left out.

  Eigen::VectorXd model_parameters;  ///< Of all the measurement models together.
  /// A whole image is left out if its FilterUpdate::misfit_sigmas is more than this.
  double image_gate_sigmas = std::numeric_limits<double>::infinity();
};

struct FilterWeight {
  double sigma_scale = 1;
  double image_correlation = default_image_correlation;
  /// For this image, in the place of the set-up's.
  std::optional<Eigen::Vector3d> pointing_sigma_rad;
};

struct FilterUpdate {
  bool converged = false;  ///< If not, the filter is as it was.
  /// After the update: in metres, in radians east and north, x/z and y/z of each landmark, or as a
  /// measurement model gives them. These last until the next update.
  std::span<const double> residuals;
  std::span<const bool> left_out;  ///< For each landmark, or for the one measurement.
  /// The Mahalanobis distance of the measurement from its prediction. For an image it is that of
  /// the pose, which has six degrees of freedom.
  double misfit_sigmas = 0;
};

/// Its unknowns are the components of the state that are integrated, then the variables.
class SequentialFilter {
 public:
  /// `dynamics` must outlive this.
  SequentialFilter(const Dynamics& dynamics, const FilterSetup& setup);
  SequentialFilter(SequentialFilter&&) noexcept;
  SequentialFilter& operator=(SequentialFilter&&) noexcept;
  ~SequentialFilter();

  /// False, with nothing changed, if the motion cannot be followed.
  [[nodiscard]] bool advance_to(const Epoch& time);
  /// The variable's process takes its next value.
  void start_batch(std::size_t variable);
  /// Each column of `errors` is a one-sigma error that the impulse leaves in position and velocity.
  void apply_impulse(const Eigen::Vector3d& delta_v_m_s, const Eigen::Matrix<double, 6, 4>& errors);

  // A measurement is taken to be at the filter's time.
  FilterUpdate add(const PositionObservation& seen, const FilterWeight& weight = {});
  FilterUpdate add(const DirectionObservation& seen, const FilterWeight& weight = {});
  /// `landmarks_m` has the position of each landmark of the image.
  FilterUpdate add(const ImageObservation& image, std::span<const Eigen::Vector3d> landmarks_m,
                   std::size_t camera = 0, const FilterWeight& weight = {});
  /// `parameters` has the place of each of the model's among FilterSetup::model_parameters.
  FilterUpdate add(const MeasurementModel& model, std::size_t index,
                   std::span<const Eigen::Index> parameters, const FilterWeight& weight = {});
  /// Whitened linear equations on a change of the unknowns, such as correlated a priori values.
  void add_equations(const Eigen::Ref<const Eigen::MatrixXd>& partials,
                     const Eigen::Ref<const Eigen::VectorXd>& residuals);

  const Epoch& time() const;
  const DynamicState& state() const;
  double value(std::size_t variable) const;
  /// What a model with these parameters would be given at the current estimate.
  MeasurementModel::Input model_input(std::span<const Eigen::Index> parameters) const;

  Eigen::Index unknowns() const;
  /// Of the unknowns: without the considered variables' share, and with it.
  void covariance(Eigen::Ref<Eigen::MatrixXd> filter, Eigen::Ref<Eigen::MatrixXd> consider);

  /// How many numbers `save` writes. They suit any filter with the same variables.
  std::size_t saved_size() const;
  void save(std::span<double> numbers) const;
  void restore(std::span<const double> numbers);

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav
