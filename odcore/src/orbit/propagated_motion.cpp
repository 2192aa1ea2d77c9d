// A run with a body: the spacecraft is propagated from each arc's state, and tracking is of the
// spacecraft or the comet as propagated.
#include <algorithm>
#include <map>
#include <utility>

#include "cometnav/astro/error.hpp"

#include "orbit/diagnosis.hpp"
#include "orbit/first_guess.hpp"
#include "orbit/flight.hpp"
#include "orbit/results.hpp"
#include "tracking/beacons.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// One count's end serves as the next one's start.
constexpr double same_touch_s = 1e-6;

// A Doppler count needs the flight at both its ends, so the starts are noted as it passes them.
class PropagatedPath final : public ArcPath {
 public:
  PropagatedPath(const OrbitModel& model, const Arc& arc, const Eigen::VectorXd& values,
                 bool with_partials)
      : dynamics_(model.dynamics),
        flight_(model, arc, values, arc.span.end, with_partials),
        with_partials_(with_partials),
        now_(arc.span.start) {
    for (const Measurement& each : arc.measurements) {
      if (each.start < each.time)
        starts_.emplace_back(std::max(each.start, arc.span.start), each.first_residual);
    }
    std::sort(starts_.rbegin(), starts_.rend());
  }

  bool advance_to(const Epoch& time) override {
    for (; !starts_.empty() && starts_.back().first <= time; starts_.pop_back()) {
      if (!flight_.advance_to(now_ = starts_.back().first)) return false;
      started_[starts_.back().second] = touch();
    }
    return flight_.advance_to(now_ = time);
  }

  ArcFlight& flight() override { return flight_; }

  LinkResidual observe(const RadioLink& link, const TrackingPoint& point,
                       const Measurement& measurement) override {
    ends_ = {touch(), touch()};
    if (auto start = started_.extract(measurement.first_residual))
      ends_[0] = std::move(start.mapped());
    return link.residual(point, FlownBeacon(link.model, dynamics_, {ends_[0].get(), ends_[1].get()},
                                            is_of_comet(link.series)));
  }

  void add_target_partials(const TrackingSeries& series, const LinkResidual& residual,
                           double weight, ColumnPartials& partials,
                           Eigen::Index row) const override {
    for (const int k : {0, 1}) {
      const std::optional<ColumnPartials>& of_state = ends_[k]->partials;
      if (!of_state || residual.by_target[k].isZero(0)) continue;
      const Eigen::Matrix<double, 2, 3> by_position = weight * residual.by_target[k];
      Eigen::Matrix<double, 2, 6> by_motion;
      by_motion << by_position, (residual.target_times[k] - ends_[k]->time) * by_position;
      Eigen::Matrix<double, 2, state_index::size> by_state = decltype(by_state)::Zero();
      by_state.middleCols<6>(state_index::comet_position) = by_motion;
      if (!is_of_comet(series)) by_state.leftCols<6>() = by_motion;
      partials.add(by_state.topRows(residual.size), *of_state, row);
    }
  }

 private:
  struct Touch : Snapshot {
    std::optional<ColumnPartials> partials;
  };

  static bool is_of_comet(const TrackingSeries& series) {
    return series.observable == Observable::direction_rad;
  }

  std::shared_ptr<const Touch> touch() {
    if (!last_touch_ || now_ - last_touch_->time > same_touch_s) {
      last_touch_ = std::make_shared<const Touch>(
          Touch{{now_, flight_.state(), flight_.rate()},
                with_partials_ ? std::optional(flight_.partials()) : std::nullopt});
    }
    return last_touch_;
  }

  const Dynamics& dynamics_;
  ArcFlight flight_;
  bool with_partials_;
  Epoch now_;
  // A measurement goes by its first residual in these two.
  std::vector<std::pair<Epoch, std::size_t>> starts_;  // yet to come, the next one last
  std::map<std::size_t, std::shared_ptr<const Touch>> started_;
  std::shared_ptr<const Touch> last_touch_;
  std::array<std::shared_ptr<const Touch>, 2> ends_;  // of the point last observed
};

class PropagatedMotion final : public Motion {
 public:
  explicit PropagatedMotion(const OrbitRun& run) : run_(run) {}

  void prepare(OrbitModel& model) const override { prepare_dynamics(model); }

  Trajectory rough_path_of(const TrackingSeries& /*series*/,
                           const TrackingModel& world) const override {
    if (!run_.dynamics.sun)
      throw InputError("tracking needs the comet's orbit: give sun, or a state in comet_orbit");
    return Trajectory([&sun = *run_.dynamics.sun, &world](const Epoch& time) {
      return tabled_comet(sun, world, time);
    });
  }

  void add_parameters(OrbitModel& model) const override {
    add_arc_states(model);
    add_dynamic_quantities(model);
    add_impulses(model);
  }

  Eigen::VectorXd start_values(const OrbitModel& model) const override {
    return first_guess(model);
  }

  std::unique_ptr<ArcPath> follow(const OrbitModel& model, const Arc& arc,
                                  const Eigen::VectorXd& values,
                                  bool with_partials) const override {
    return std::make_unique<PropagatedPath>(model, arc, values, with_partials);
  }

  void add_results(const BatchProblem& problem, const BlockSrif* information,
                   OrbitSolution& solution) const override {
    map_trajectory(problem, information, solution);
    list_accelerations(problem, solution);
    if (information != nullptr) save_solution(problem, *information, solution);
  }

  void test_model(const BatchProblem& problem, double cost,
                  OrbitSolution& solution) const override {
    diagnose(problem, cost, solution);
  }

 private:
  const OrbitRun& run_;
};

}  // namespace

std::unique_ptr<const Motion> make_propagated_motion(const OrbitRun& run) {
  return std::make_unique<PropagatedMotion>(run);
}

}  // namespace odcore
}  // namespace cometnav
