// The trajectory with its covariance, through the measurements and on into the prediction.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "orbit/flight.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double most_output_points = 1e6;

Epoch end_of_output(const OrbitModel& model, std::size_t arc) {
  return arc + 1 == model.arcs.size() ? model.prediction_end : model.arcs[arc].span.end;
}

// Times are written to a millisecond, and must then still increase.
void keep_distinct(std::vector<OrbitPoint>& points) {
  std::stable_sort(points.begin(), points.end(),
                   [](const OrbitPoint& a, const OrbitPoint& b) { return a.time < b.time; });
  std::vector<OrbitPoint> distinct;
  for (const OrbitPoint& point : points) {
    if (distinct.empty() || point.time - distinct.back().time > 0.999 * segment_gap_s)
      distinct.push_back(point);
    distinct.back().starts_segment |= point.starts_segment;
  }
  points = std::move(distinct);
}

// Shortens the points to those that the flight reaches.
void map_arc(const BatchProblem& problem, std::size_t arc, const BlockSrif* information,
             std::vector<OrbitPoint>& points) {
  const OrbitModel& model = problem.model;
  ArcFlight flight(model, model.arcs[arc], problem.estimate.values, end_of_output(model, arc),
                   information != nullptr);
  std::vector<Eigen::MatrixXd> partials;
  std::vector<Eigen::Index> columns;
  std::size_t reached = 0;
  for (; reached < points.size() && flight.advance_to(points[reached].time); ++reached) {
    points[reached].state = flight.state();
    if (information == nullptr) continue;
    const ColumnPartials by_parameters = flight.partials();
    partials.emplace_back(by_parameters.matrix().topRows<6>());
    columns = by_parameters.columns();
  }
  points.resize(reached);
  if (information == nullptr) return;
  const Covariances<Eigen::MatrixXd> covariance = information->covariance(columns);
  tbb::parallel_for(std::size_t{0}, reached, [&](std::size_t k) {
    const auto [filter, consider] = mapped(partials[k], covariance);
    points[k].filter_covariance = filter;
    points[k].covariance = consider;
  });
}

}  // namespace

Covariances<Eigen::MatrixXd> mapped(const Eigen::Ref<const Eigen::MatrixXd>& partials,
                                    const Covariances<Eigen::MatrixXd>& covariance) {
  const auto map = [&partials](const Eigen::MatrixXd& matrix) -> Eigen::MatrixXd {
    const Eigen::MatrixXd product =
        partials * matrix.topLeftCorner(partials.cols(), partials.cols()) * partials.transpose();
    return (product + product.transpose()) / 2;
  };
  return {map(covariance.filter), map(covariance.consider)};
}

std::vector<OrbitPoint> output_points(const OrbitModel& model, std::size_t arc_index,
                                      const Eigen::VectorXd& values) {
  const Arc& arc = model.arcs[arc_index];
  const Epoch end = end_of_output(model, arc_index);
  const double step_s = model.run.output_step_s;
  if (!(step_s > 0) || (model.prediction_end - model.data.start) / step_s > most_output_points) {
    throw InputError(fmt::format("output every {} s; expected a step that gives at most {} points",
                                 step_s, most_output_points));
  }
  std::vector<OrbitPoint> points;
  const auto add = [&](const Epoch& time, bool starts_segment = false) {
    if (time <= end && (time > arc.span.start || (arc_index == 0 && time == arc.span.start)))
      points.push_back(
          {.time = time, .predicted = time > model.data.end, .starts_segment = starts_segment});
  };
  add(arc.span.start);
  if (arc_index > 0 && arc.matching_sigmas(state_index::position) > ArcOptions().position_sigma_m)
    add(arc.span.start + segment_gap_s, true);
  for (const Burn& burn : burns_of(model, values)) {
    for (const double side : {-0.5, 0.5}) {
      add(burn.middle + side * burn.duration_s);
      add(burn.middle + (side * burn.duration_s + segment_gap_s), true);
    }
  }
  for (const Measurement& measurement : arc.measurements) {
    if (!measurement.pass) add(measurement.time);
  }
  add(end);
  keep_distinct(points);

  const std::vector<OrbitPoint> required = points;
  for (double k = std::floor((arc.span.start - model.data.start) / step_s);
       model.data.start + k * step_s <= end; ++k) {
    const Epoch time = model.data.start + k * step_s;
    const auto next = std::partition_point(
        required.begin(), required.end(),
        [&](const OrbitPoint& point) { return point.time <= time - segment_gap_s; });
    const bool is_taken = next != required.end() && next->time < time + segment_gap_s;
    if (!is_taken && time >= arc.span.start + segment_gap_s) add(time);
  }
  keep_distinct(points);
  return points;
}

void map_trajectory(const BatchProblem& problem, const BlockSrif* information,
                    OrbitSolution& solution) {
  const OrbitModel& model = problem.model;
  std::vector<std::vector<OrbitPoint>> arcs(model.arcs.size());
  tbb::parallel_for(std::size_t{0}, arcs.size(), [&](std::size_t arc) {
    arcs[arc] = output_points(model, arc, problem.estimate.values);
    map_arc(problem, arc, information, arcs[arc]);
  });
  for (const std::vector<OrbitPoint>& points : arcs)
    solution.trajectory.insert(solution.trajectory.end(), points.begin(), points.end());
  if (solution.found() && model.prediction_end - solution.trajectory.back().time > segment_gap_s) {
    solution.warnings.push_back(fmt::format("the prediction cannot be followed past {} UTC",
                                            solution.trajectory.back().time.iso(TimeScale::utc)));
  }
}

}  // namespace odcore
}  // namespace cometnav
