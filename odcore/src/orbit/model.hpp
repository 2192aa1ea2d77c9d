// A run laid out for estimation: its arcs, its impulses, its measurements in the order of time, and
// the parameter behind each number of the dynamics and the optics.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/measurement_models.hpp"
#include "measurements/measurement_set.hpp"
#include "orbit/motion.hpp"
#include "orbit/quantity.hpp"
#include "orbit/tracking_layout.hpp"

namespace cometnav {
inline namespace odcore {

/// Changes the velocity by `axes` times three parameters. A state at its very time comes before it.
struct Impulse {
  Epoch time;
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  ParameterId components = 0;
  ParameterId delay = 0;
  const Manoeuvre* manoeuvre = nullptr;  ///< None for an off-loading.

  Eigen::Vector3d delta_v_m_s(const Eigen::VectorXd& values) const {
    return axes * values.segment<3>(components);
  }
};

/// It has the measurements after its start and up to its end.
struct Arc {
  Span span;
  ParameterId state = 0;  ///< The first of state_index::size, at its start.
  std::vector<Impulse> impulses;
  std::vector<Measurement> measurements;

  // How it meets the arc before:
  std::optional<Impulse> opening_impulse;
  std::optional<ParameterId> matching_delay;
  StateChange matching_sigmas = StateChange::Constant(unconstrained);
  bool follows_gap = false;  ///< It then starts later than that arc ends.
};

/// Corrections to how the body is turned in an image, and to when that was taken.
namespace view_index {
inline constexpr Eigen::Index turn = 0;
inline constexpr Eigen::Index pole = 3;
inline constexpr Eigen::Index meridian = 5;
inline constexpr Eigen::Index spin_rate = 6;
inline constexpr Eigen::Index time = 7;
inline constexpr Eigen::Index size = 8;
}  // namespace view_index

struct DynamicQuantity {
  Quantity quantity;
  Eigen::Index coefficient = 0;  ///< Of its first component.
};

struct MeasurementParameter {
  std::string name;
  Quantity quantity;
};

struct ModelLandmark {
  Landmark apriori;
  Eigen::Vector3d sigma_m;
  std::size_t sightings = 0;
};

struct OrbitModel {
  /// The run must outlive this. Throws InputError.
  /// `amend` may add parameters at the end, and change the roles of any.
  explicit OrbitModel(const OrbitRun& given, const std::function<void(OrbitModel&)>& amend = {},
                      const std::optional<Span>& planned = {});

  const OrbitRun& run;
  /// Of a run that is not fitted but flown as planned. It needs no measurements, its arcs cover
  /// this span too, and each starts from where the nominal trajectory has come.
  const std::optional<Span> planned_span;
  std::vector<Epoch> output_times;  ///< Beside the usual ones.
  const std::unique_ptr<const Motion> motion;
  Dynamics dynamics;  ///< The run's, with whatever its unknowns need.
  Parameters parameters;
  std::vector<std::string> warnings;

  Epoch epoch;
  Span data;  ///< From the epoch or the first measurement to the later of the epoch and the last.
  Epoch prediction_end;
  std::vector<Arc> arcs;  ///< The last has the impulses of the prediction too.
  std::size_t epoch_arc = 0;
  std::size_t residuals = 0;

  Eigen::VectorXd coefficients;
  std::vector<DynamicQuantity> quantities;
  std::vector<Eigen::Index> varied;  ///< The coefficients that an estimated parameter is behind.
  std::vector<Epoch> changes;        ///< When any coefficient's batch starts.

  ParameterId optical_frame = 0;     ///< The shift, then the scale.
  ParameterId view_corrections = 0;  ///< The first of view_index::size.
  std::vector<std::string> cameras;
  std::vector<Quantity> alignments;      ///< Of each camera.
  std::vector<ModelLandmark> landmarks;  ///< Those that are seen.
  std::unique_ptr<TrackingLayout> tracking;
  std::vector<MeasurementParameter> measurement_parameters;  ///< Of the measurement models.
  std::vector<std::unique_ptr<MeasurementSet>> sets;

  bool solves_landmarks() const { return run.unknowns.landmarks.solved && !landmarks.empty(); }
  bool solves() const { return parameters.solved() > 0 || solves_landmarks(); }
};

/// Fixed, unless the unknowns name it.
Estimate estimate_of(const ModelParameter& parameter, const Unknowns& unknowns);

/// Such as "position.x", or "arc[3].position.x" with a prefix.
QuantityName state_name(Eigen::Index first_component, const std::string& prefix = {});
/// Such as "C20" or "S12_3".
std::string harmonic_name(int degree, int order, bool sine);

using StateValues = Eigen::Matrix<double, state_index::size, 1>;
DynamicState state_of(const StateValues& values);
StateValues values_of(const DynamicState& state);

/// Three components and a delay, which the caller places in an arc.
Impulse add_impulse(OrbitModel& model, const QuantityName& name, const Epoch& time,
                    const Eigen::Vector3d& nominal, const Estimate& estimate, double delay_sigma_s);

// The steps of OrbitModel's constructor, in their order.
void prepare_dynamics(OrbitModel& model);
/// In the order of time.
std::vector<Measurement> list_measurements(OrbitModel& model);
void lay_out_arcs(OrbitModel& model, std::span<const Measurement> measurements);
void add_arc_states(OrbitModel& model);
void add_dynamic_quantities(OrbitModel& model);
void add_impulses(OrbitModel& model);
void add_measurements(OrbitModel& model, std::span<const Measurement> measurements);
void apply_apriori(OrbitModel& model);
void add_constraints(OrbitModel& model);

}  // namespace odcore
}  // namespace cometnav
