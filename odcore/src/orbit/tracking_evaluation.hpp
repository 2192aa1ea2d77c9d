// One arc's tracking points, in the order of their times at the target. A Doppler count needs the
// flight at both its ends, so the starts are noted as the flight passes them. A pass's equations
// form one set, from which the filter eliminates the pass's bias.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "cometnav/internal/linear_problem.hpp"

#include "orbit/flight.hpp"
#include "tracking/beacons.hpp"

namespace cometnav::inline odcore {

class TrackingEvaluation {
 public:
  /// `flight` is null for a run with no dynamics. All must outlive this.
  TrackingEvaluation(const OrbitModel& model, const Arc& arc, const Eigen::VectorXd& values,
                     ArcFlight* flight, bool with_partials);

  /// Takes the place of the flight's own. False if the motion cannot be followed.
  [[nodiscard]] bool advance_to(const Epoch& time);

  /// Of the measurement that the flight has come to. A weight above zero adds its equations.
  LinkResidual evaluate(const Measurement& measurement, double weight);

  void hand_over(std::vector<Equations>& sets);

 private:
  struct Touch : Snapshot {
    std::optional<ColumnPartials> partials;
  };
  struct PassRows {
    ColumnPartials partials;
    Eigen::VectorXd residuals;
    Eigen::Index filled = 0;
  };
  using Touches = std::array<std::shared_ptr<const Touch>, 2>;

  std::shared_ptr<const Touch> touch();
  void add_rows(const TrackedPoint& tracked, const LinkResidual& residual, const Touches& touches,
                double weight);

  const OrbitModel& model_;
  const Eigen::VectorXd& values_;
  ArcFlight* flight_;
  bool with_partials_;
  Epoch now_;
  std::vector<std::pair<Epoch, std::uint32_t>> starts_;  // yet to come, the next one last
  std::map<std::uint32_t, std::shared_ptr<const Touch>> started_;
  std::shared_ptr<const Touch> last_touch_;
  std::map<std::uint32_t, PassRows> passes_;
};

}  // namespace cometnav::inline odcore
