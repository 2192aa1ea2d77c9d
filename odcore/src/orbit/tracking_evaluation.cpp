#include "orbit/tracking_evaluation.hpp"

#include <algorithm>
#include <utility>

namespace cometnav::inline odcore {
namespace {

// One count's end serves as the next one's start.
constexpr double same_touch_s = 1e-6;

}  // namespace

TrackingEvaluation::TrackingEvaluation(const OrbitModel& model, const Arc& arc,
                                       const Eigen::VectorXd& values, ArcFlight* flight,
                                       bool with_partials)
    : model_(model),
      values_(values),
      flight_(flight),
      with_partials_(with_partials),
      now_(arc.span.start) {
  std::map<std::uint32_t, Eigen::Index> rows;
  for (const Measurement& measurement : arc.measurements) {
    if (measurement.kind != Measurement::Kind::tracking) continue;
    const TrackedPoint& tracked = model.tracking->points[measurement.index];
    rows[tracked.pass] += model.components(measurement);
    if (flight != nullptr && tracked.at_target.start < tracked.at_target.end)
      starts_.emplace_back(std::max(tracked.at_target.start, arc.span.start), measurement.index);
  }
  std::sort(starts_.rbegin(), starts_.rend());
  if (!with_partials) return;
  for (const auto& [pass, count] : rows)
    passes_.emplace(pass, PassRows{{model.parameters, count}, Eigen::VectorXd::Zero(count)});
}

std::shared_ptr<const TrackingEvaluation::Touch> TrackingEvaluation::touch() {
  if (!last_touch_ || now_ - last_touch_->time > same_touch_s) {
    last_touch_ = std::make_shared<const Touch>(
        Touch{{now_, flight_->state(), flight_->rate()},
              with_partials_ ? std::optional(flight_->partials()) : std::nullopt});
  }
  return last_touch_;
}

bool TrackingEvaluation::advance_to(const Epoch& time) {
  if (flight_ == nullptr) return true;
  for (; !starts_.empty() && starts_.back().first <= time; starts_.pop_back()) {
    if (!flight_->advance_to(now_ = starts_.back().first)) return false;
    started_[starts_.back().second] = touch();
  }
  return flight_->advance_to(now_ = time);
}

LinkResidual TrackingEvaluation::evaluate(const Measurement& measurement, double weight) {
  const TrackingLayout& layout = *model_.tracking;
  const TrackedPoint& tracked = layout.points[measurement.index];
  const RadioLink link = layout.link_of(tracked);
  const bool is_direction = link.series.observable == Observable::direction_rad;
  Touches touches;
  LinkResidual residual;
  if (flight_ == nullptr) {
    residual = link.residual(
        layout.point_of(tracked),
        KnownBeacon(*layout.known_target(link.series), is_direction ? nullptr : &layout.model));
  } else {
    touches = {touch(), touch()};
    if (auto start = started_.extract(measurement.index)) touches[0] = std::move(start.mapped());
    residual = link.residual(layout.point_of(tracked),
                             FlownBeacon(layout.model, model_.dynamics,
                                         {touches[0].get(), touches[1].get()}, is_direction));
  }
  const auto stations = layout.stations_of(link.series);
  for (const int k : {0, 1})
    residual.value(0) -= residual.by_terms[k] * values_(stations[k]->terms);
  const std::optional<ParameterId>& bias = layout.passes[tracked.pass].bias;
  if (bias && is_range(link.series.observable)) residual.value(0) -= values_(*bias);
  if (with_partials_ && weight > 0) add_rows(tracked, residual, touches, weight);
  return residual;
}

void TrackingEvaluation::add_rows(const TrackedPoint& tracked, const LinkResidual& residual,
                                  const Touches& touches, double weight) {
  const TrackingLayout& layout = *model_.tracking;
  const TrackingSeries& series = layout.series_of(tracked);
  PassRows& pass = passes_.at(tracked.pass);
  const Eigen::Index row = std::exchange(pass.filled, pass.filled + residual.size);
  pass.residuals.segment(row, residual.size) = weight * residual.value.head(residual.size);

  for (const int k : {0, 1}) {
    if (!touches[k] || residual.by_target[k].isZero(0)) continue;
    const Eigen::Matrix<double, 2, 3> by_position = weight * residual.by_target[k];
    Eigen::Matrix<double, 2, 6> by_motion;
    by_motion << by_position, (residual.target_times[k] - touches[k]->time) * by_position;
    Eigen::Matrix<double, 2, state_index::size> by_state = decltype(by_state)::Zero();
    by_state.middleCols<6>(state_index::comet_position) = by_motion;
    if (series.observable != Observable::direction_rad) by_state.leftCols<6>() = by_motion;
    if (const auto& partials = touches[k]->partials)
      pass.partials.add(by_state.topRows(residual.size), *partials, row);
  }
  const auto stations = layout.stations_of(series);
  for (const int k : {0, 1}) {
    for (Eigen::Index term = 0; term < link_term::size; ++term)
      pass.partials.add(stations[k]->terms[term], row, weight * residual.by_terms[k](term));
  }
  const std::optional<ParameterId>& bias = layout.passes[tracked.pass].bias;
  if (bias && is_range(series.observable)) pass.partials.add(*bias, row, weight);
}

void TrackingEvaluation::hand_over(std::vector<Equations>& sets) {
  for (const auto& [index, pass] : passes_) {
    if (pass.filled == 0 || pass.partials.columns().empty()) continue;
    sets.push_back({pass.partials.columns(), pass.partials.matrix().topRows(pass.filled),
                    pass.residuals.head(pass.filled)});
  }
}

}  // namespace cometnav::inline odcore
