#include "orbit/sequential_run.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "measurements/contexts.hpp"
#include "orbit/results.hpp"
#include "orbit/sequential_plan.hpp"
#include "orbit/weighting.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// At one time, things happen in this order: a state comes before the impulse at its time.
struct FilterEvent {
  enum class Kind { measurement, output, end_of_data, batch, impulse };
  Epoch time;
  Kind kind;
  std::size_t index;
};

class SequentialRun {
 public:
  SequentialRun(const BatchProblem& problem, OrbitSolution& solution)
      : model_(problem.model),
        arc_(model_.arcs[0]),
        start_(problem.estimate.values),
        solution_(solution),
        plan_(problem),
        filter_(model_.dynamics, plan_.setup),
        points_(output_points(model_, 0, start_)),
        weights_(problem.weights),
        fit_{.residuals = std::vector<double>(model_.residuals, NAN),
             .whitened = std::vector<double>(model_.residuals, NAN)},
        covariance_{Eigen::MatrixXd(filter_.unknowns(), filter_.unknowns()),
                    Eigen::MatrixXd(filter_.unknowns(), filter_.unknowns())} {}

  void run() {
    filter_.add_equations(plan_.link_partials, plan_.link_residuals);
    for (const FilterEvent& event : events()) {
      if (filter_.advance_to(event.time) && take(event)) continue;
      solution_.reason = fmt::format(
          "no convergence: the filter lost the orbit at {} UTC. Try a better start, or the batch",
          event.time.iso(TimeScale::utc, 0));
      break;
    }
    solution_.groups = fit_of_groups(model_, fit_, weights_);
    solution_.residuals = list_residuals(model_, fit_, weights_);
    for (const GroupFit& group : solution_.groups) {
      if (group.edited <= group.used || !solution_.reason.empty()) continue;
      solution_.reason = fmt::format("no convergence: the filter rejected {} of the {} in {}",
                                     group.edited, group.edited + group.used, group.name);
    }
    if (solution_.reason.empty()) solution_.status = OrbitStatus::converged;
  }

 private:
  std::vector<FilterEvent> events() const {
    using Kind = FilterEvent::Kind;
    std::vector<FilterEvent> all{{model_.data.end, Kind::end_of_data, 0}};
    for (std::size_t k = 0; k < arc_.measurements.size(); ++k)
      all.push_back({arc_.measurements[k].time, Kind::measurement, k});
    for (std::size_t k = 0; k < points_.size(); ++k)
      all.push_back({points_[k].time, Kind::output, k});
    for (std::size_t k = 0; k < arc_.impulses.size(); ++k)
      all.push_back({arc_.impulses[k].time, Kind::impulse, k});
    // A new alignment or bias holds for a measurement at the very start of its batch.
    for (const auto& [time, variable] : plan_.batch_starts) {
      const bool of_measurement =
          plan_.setup.variables[variable].target != FilterVariable::Target::coefficient;
      all.push_back({of_measurement ? time - 1e-9 : time, Kind::batch, variable});
    }
    std::stable_sort(all.begin(), all.end(), [](const FilterEvent& a, const FilterEvent& b) {
      return a.time != b.time ? a.time < b.time : a.kind < b.kind;
    });
    return all;
  }

  bool take(const FilterEvent& event) {
    switch (event.kind) {
      case FilterEvent::Kind::measurement:
        return measure(arc_.measurements[event.index]);
      case FilterEvent::Kind::output:
        output(points_[event.index]);
        break;
      case FilterEvent::Kind::end_of_data:
        list_constants();
        break;
      case FilterEvent::Kind::batch:
        filter_.start_batch(event.index);
        break;
      case FilterEvent::Kind::impulse:
        apply(arc_.impulses[event.index]);
        break;
    }
    return true;
  }

  void apply(const Impulse& impulse) {
    const auto sigma = [this](ParameterId id) {
      const ParameterEstimate& about = model_.parameters[id].about;
      return about.role == Role::solved ? about.apriori_sigma : 0;
    };
    Eigen::Matrix<double, 6, 4> errors = decltype(errors)::Zero();
    for (Eigen::Index k = 0; k < 3; ++k)
      errors.col(k).tail<3>() = sigma(impulse.components + k) * impulse.axes.col(k);
    errors.col(3).head<3>() = sigma(impulse.delay) * impulse.delta_v_m_s(start_);
    filter_.apply_impulse(impulse.delta_v_m_s(start_), errors);
  }

  bool measure(const Measurement& measurement) {
    SequentialContext sequential{filter_, fit_, weights_};
    return measurement.set->update(measurement, sequential);
  }

  void output(OrbitPoint point) {
    filter_.covariance(covariance_.filter, covariance_.consider);
    point.state = filter_.state();
    point.filter_covariance = covariance_.filter.topLeftCorner<6, 6>();
    point.covariance = covariance_.consider.topLeftCorner<6, 6>();
    solution_.trajectory.push_back(point);
  }

  void list_constants() {
    filter_.covariance(covariance_.filter, covariance_.consider);
    std::vector<Eigen::Index> unknowns;
    for (Eigen::Index k = 0; k < plan_.first_variable; ++k) unknowns.push_back(k);
    std::vector<double> values;
    Eigen::Index considered = 0;
    for (const ParameterId id : saved_constants(model_)) {
      const Eigen::Index unknown = unknowns.emplace_back(plan_.unknowns.at(id));
      ParameterEstimate& estimate = solution_.parameters.emplace_back(model_.parameters[id].about);
      estimate.value = values.emplace_back(filter_.value(unknown - plan_.first_variable));
      estimate.sigma = std::sqrt(covariance_.consider(unknown, unknown));
      estimate.filter_sigma = std::sqrt(covariance_.filter(unknown, unknown));
      considered += estimate.role == Role::considered ? 1 : 0;
    }
    Apriori& saved = solution_.saved = name_saved(
        model_, filter_.state(), Eigen::Map<Eigen::VectorXd>(values.data(), std::ssize(values)));
    saved.covariance = covariance_.consider(unknowns, unknowns);
    solution_.sensitivity =
        saved.covariance.topRightCorner(std::ssize(unknowns) - considered, considered) *
        saved.covariance.diagonal().tail(considered).cwiseInverse().asDiagonal();
  }

  const OrbitModel& model_;
  const Arc& arc_;
  const Eigen::VectorXd& start_;
  OrbitSolution& solution_;
  SequentialPlan plan_;
  SequentialFilter filter_;
  std::vector<OrbitPoint> points_;
  Weights weights_;
  Evaluation fit_;
  Covariances<Eigen::MatrixXd> covariance_;
};

}  // namespace

void filter_sequentially(const BatchProblem& problem, OrbitSolution& solution) {
  SequentialRun(problem, solution).run();
}

}  // namespace odcore
}  // namespace cometnav
