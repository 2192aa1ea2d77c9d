// One arc, flown for given parameters. The propagator covers a stretch of constant coefficients;
// this chains the stretches and the impulses, and with them the partials by the parameters.
#pragma once

#include <utility>
#include <vector>

#include "orbit/burns.hpp"
#include "orbit/column_partials.hpp"
#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

class ArcFlight {
 public:
  /// From the start of one of the model's arcs to `end`. The model and the values must outlive
  /// this.
  ArcFlight(const OrbitModel& model, const Arc& arc, const Eigen::VectorXd& values,
            const Epoch& end, bool with_partials);

  /// Times must not decrease. False if the motion cannot be followed.
  [[nodiscard]] bool advance_to(const Epoch& time);
  /// Goes on, or back, with the coefficients as they are and no impulse. The flight ends with this.
  [[nodiscard]] bool coast(double seconds);

  DynamicState state() const;
  StateChange rate();
  /// Of the state. Later calls keep the earlier columns in their order.
  ColumnPartials partials() const;

  /// The same with every burn as the impulse that is flown, which is how arcs are matched.
  const DynamicState& impulsive_state() const { return propagator_.state(); }
  StateChange impulsive_rate() { return propagator_.rate(); }
  ColumnPartials impulsive_partials() const;

 private:
  void begin_stretch(const DynamicState& state);
  void apply(const Impulse& impulse);
  BurnProgress progress_of(const Burn& burn) const;

  const OrbitModel& model_;
  const Eigen::VectorXd& values_;
  std::size_t arc_;
  Epoch end_;
  bool with_partials_;
  Propagator propagator_;
  std::vector<std::pair<Epoch, const Impulse*>> impulses_;  // yet to come, the next one last

  std::vector<Burn> burns_;  // those that differ from their impulses during this flight
  Epoch time_;
  Epoch stretch_start_;
  Epoch stretch_end_;
  Eigen::VectorXd coefficients_;
  ColumnPartials at_stretch_start_;
};

/// The model's coefficients at a time.
Eigen::VectorXd coefficients_at(const OrbitModel& model, const Eigen::VectorXd& values,
                                const Epoch& time);

}  // namespace odcore
}  // namespace cometnav
