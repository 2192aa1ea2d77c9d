// The trajectory with its covariance, through the measurements and on into the prediction.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"
#include "orbit/flight.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double most_output_points = 1e6;
constexpr Eigen::Index points_mapped_at_once = 32;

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

// "optical_shift" for "optical_shift.x", and "harmonics" for "C20".
std::string quantity_behind(const ParameterEstimate& parameter) {
  const std::string& name = parameter.name;
  if (parameter.kind == ParameterEstimate::Kind::impulse)
    return name.starts_with("off_loading[") ? "off_loadings" : "manoeuvres";
  if (name.size() > 2 && (name[0] == 'C' || name[0] == 'S') &&
      name.find_first_not_of("0123456789_", 1) == name.npos) {
    return "harmonics";
  }
  const std::string stem = name.substr(0, name.find('['));
  const std::size_t dot = stem.rfind('.');
  // A component's name is short, where a station's or a camera's quantity has a long one.
  return dot != stem.npos && stem.find('_', dot) == stem.npos && !stem.ends_with("ionosphere")
             ? stem.substr(0, dot)
             : stem;
}

// The considered parameters, by the quantities that they are parts of.
struct ConsideredQuantities {
  explicit ConsideredQuantities(const Parameters& parameters)
      : sigmas(parameters.considered_sigmas()) {
    for (const ParameterId id : parameters.estimated().subspan(parameters.solved())) {
      const std::string name = quantity_behind(parameters[id].about);
      quantity_of.push_back(std::ranges::find(names, name) - names.begin());
      if (quantity_of.back() == std::ssize(names)) names.push_back(name);
    }
  }

  // Of the position and of the velocity, for each quantity.
  Eigen::Matrix2Xd variances(const Eigen::MatrixXd& by_considered) const {
    Eigen::Matrix2Xd sums = Eigen::Matrix2Xd::Zero(2, std::ssize(names));
    for (Eigen::Index k = 0; k < sigmas.size(); ++k) {
      for (int row = 0; row < 6; ++row)
        sums(row / 3, quantity_of[k]) += std::pow(sigmas(k) * by_considered(row, k), 2);
    }
    return sums;
  }

  Eigen::VectorXd sigmas;
  std::vector<std::string> names;
  std::vector<Eigen::Index> quantity_of;
};

struct MappedArc {
  std::vector<OrbitPoint> points;
  std::vector<Eigen::Matrix2Xd> shares;
};

// One product serves several points, so a large covariance is read once for all of them. A later
// point has the columns of an earlier one, and perhaps more.
std::vector<Eigen::Matrix<double, 6, 6>> map_together(std::span<const Eigen::MatrixXd> partials,
                                                      const Eigen::MatrixXd& covariance) {
  const Eigen::Index columns = partials.back().cols();
  Eigen::MatrixXd stacked = Eigen::MatrixXd::Zero(columns, 6 * std::ssize(partials));
  for (Eigen::Index k = 0; k < std::ssize(partials); ++k)
    stacked.block(0, 6 * k, partials[k].cols(), 6) = partials[k].transpose();
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(columns, stacked.cols());
  lapack::add_product(1, covariance.topLeftCorner(columns, columns), lapack::Take::plain, stacked,
                      lapack::Take::plain, product);
  std::vector<Eigen::Matrix<double, 6, 6>> results(partials.size());
  for (Eigen::Index k = 0; k < std::ssize(partials); ++k) {
    const Eigen::Matrix<double, 6, 6> square =
        stacked.middleCols<6>(6 * k).transpose().lazyProduct(product.middleCols<6>(6 * k));
    results[k] = (square + square.transpose()) / 2;
  }
  return results;
}

// Shortens the points to those that the flight reaches.
void map_arc(const BatchProblem& problem, std::size_t arc, const BlockSrif* information,
             const ConsideredQuantities* considered, MappedArc& mapping) {
  std::vector<OrbitPoint>& points = mapping.points;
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
  const bool considers = model.parameters.considered_sigmas().size() > 0;
  for_each_slice(
      std::ssize(points), points_mapped_at_once, [&](Eigen::Index first, Eigen::Index count) {
        const auto some = std::span(partials).subspan(first, count);
        const auto filter = map_together(some, covariance.filter);
        const auto consider = considers ? map_together(some, covariance.consider) : filter;
        for (Eigen::Index k = 0; k < count; ++k) {
          points[first + k].filter_covariance = filter[k];
          points[first + k].covariance = consider[k];
        }
      });
  if (considered == nullptr) return;
  const Eigen::MatrixXd sensitivity = information->sensitivity(columns);
  for (const Eigen::MatrixXd& each : partials)
    mapping.shares.push_back(considered->variances(each * sensitivity.topRows(each.cols())));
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
  for (const Epoch& time : model.output_times) add(time);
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
                    OrbitSolution& solution, std::vector<ErrorShare>* shares) {
  const OrbitModel& model = problem.model;
  const ConsideredQuantities considered(model.parameters);
  std::vector<MappedArc> arcs(model.arcs.size());
  tbb::parallel_for(std::size_t{0}, arcs.size(), [&](std::size_t arc) {
    arcs[arc].points = output_points(model, arc, problem.estimate.values);
    map_arc(problem, arc, information, shares != nullptr ? &considered : nullptr, arcs[arc]);
  });
  for (const MappedArc& arc : arcs)
    solution.trajectory.insert(solution.trajectory.end(), arc.points.begin(), arc.points.end());
  for (Eigen::Index k = 0; shares != nullptr && k < std::ssize(considered.names); ++k) {
    ErrorShare& share = shares->emplace_back(ErrorShare{considered.names[k]});
    for (const MappedArc& arc : arcs) {
      for (const Eigen::Matrix2Xd& variances : arc.shares) {
        share.position_m.push_back(std::sqrt(variances(0, k)));
        share.velocity_m_s.push_back(std::sqrt(variances(1, k)));
      }
    }
  }
  if (solution.found() && model.prediction_end - solution.trajectory.back().time > segment_gap_s) {
    solution.warnings.push_back(fmt::format("the prediction cannot be followed past {} UTC",
                                            solution.trajectory.back().time.iso(TimeScale::utc)));
  }
}

}  // namespace odcore
}  // namespace cometnav
