// What a run's measurements are of: a spacecraft that is propagated about a body, or, in a run with
// no body, targets on known paths. The choice is made once, and the rest of the fit is the same.
#pragma once

#include <memory>

#include <Eigen/Core>

#include "cometnav/internal/block_srif.hpp"

#include "measurements/measurement_set.hpp"
#include "orbit/column_partials.hpp"
#include "tracking/links.hpp"

namespace cometnav {
inline namespace odcore {

struct Arc;
class ArcFlight;
class BatchProblem;

/// The motion through one arc, for given values of the parameters.
class ArcPath {
 public:
  virtual ~ArcPath() = default;

  /// Times must not decrease. False if the motion cannot be followed.
  [[nodiscard]] virtual bool advance_to(const Epoch& time) = 0;
  /// The spacecraft about the body. Throws InputError if there is none.
  virtual ArcFlight& flight() = 0;

  /// A tracking point, to whose time at the target the path has come.
  virtual LinkResidual observe(const RadioLink& link, const TrackingPoint& point,
                               const Measurement& measurement) = 0;
  /// Adds the partials that the point last observed has through its target's motion.
  virtual void add_target_partials(const TrackingSeries& series, const LinkResidual& residual,
                                   double weight, ColumnPartials& partials,
                                   Eigen::Index row) const = 0;
};

/// Each call may throw InputError.
class Motion {
 public:
  virtual ~Motion() = default;

  /// Completes and checks the dynamics.
  virtual void prepare(OrbitModel& model) const = 0;
  /// From the barycentre, and good enough to tell when a signal left the series' target.
  virtual Trajectory rough_path_of(const TrackingSeries& series,
                                   const TrackingModel& world) const = 0;
  /// Once the arcs are laid out.
  virtual void add_parameters(OrbitModel& model) const = 0;
  /// The value of every parameter, for the iteration to start from.
  virtual Eigen::VectorXd start_values(const OrbitModel& model) const = 0;

  /// All must outlive the path.
  virtual std::unique_ptr<ArcPath> follow(const OrbitModel& model, const Arc& arc,
                                          const Eigen::VectorXd& values,
                                          bool with_partials) const = 0;

  /// Adds the trajectory and, if there is information, the solution to be saved.
  virtual void add_results(const BatchProblem& problem, const BlockSrif* information,
                           OrbitSolution& solution) const = 0;
  /// Tests the usual faults of the model against the residuals, whose sum of squares is `cost`.
  virtual void test_model(const BatchProblem& problem, double cost,
                          OrbitSolution& solution) const = 0;
};

std::unique_ptr<const Motion> make_propagated_motion(const OrbitRun& run);
std::unique_ptr<const Motion> make_known_motion();

inline std::unique_ptr<const Motion> motion_of(const OrbitRun& run) {
  return run.tracking && !run.tracking->targets.empty() ? make_known_motion()
                                                        : make_propagated_motion(run);
}

}  // namespace odcore
}  // namespace cometnav
