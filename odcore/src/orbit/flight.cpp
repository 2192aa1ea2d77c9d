#include "orbit/flight.hpp"

#include <algorithm>

namespace cometnav {
inline namespace odcore {

Eigen::VectorXd coefficients_at(const OrbitModel& model, const Eigen::VectorXd& values,
                                const Epoch& time) {
  Eigen::VectorXd coefficients = model.coefficients;
  for (const auto& [quantity, coefficient] : model.quantities) {
    auto sum = coefficients.segment(coefficient, quantity.size());
    sum.setZero();
    for (const ParameterId part : quantity.parts_at(time))
      sum += values.segment(part, quantity.size());
  }
  return coefficients;
}

ArcFlight::ArcFlight(const OrbitModel& model, const Arc& arc, const Eigen::VectorXd& values,
                     const Epoch& end, bool with_partials)
    : model_(model),
      values_(values),
      arc_(static_cast<std::size_t>(&arc - model.arcs.data())),
      end_(end),
      with_partials_(with_partials),
      propagator_(model.dynamics, model.varied),
      time_(arc.span.start),
      at_stretch_start_(model.parameters, state_index::size) {
  for (const Impulse& impulse : arc.impulses)
    impulses_.emplace_back(time_of(impulse, arc, values), &impulse);
  std::sort(impulses_.rbegin(), impulses_.rend());
  for (const Burn& burn : burns_of(model, values)) {
    const double reach_s = burn.duration_s / 2 + std::abs(values(burn.impulse->delay));
    if ((burn.duration_s > 0 || burn.opens_arc) && reach_s > 0 &&
        burn.middle + reach_s >= arc.span.start && burn.middle - reach_s <= end) {
      burns_.push_back(burn);
    }
  }
  at_stretch_start_.add(arc.state, Eigen::MatrixXd::Identity(state_index::size, state_index::size));
  begin_stretch(state_of(values.segment<state_index::size>(arc.state)));
}

void ArcFlight::begin_stretch(const DynamicState& state) {
  stretch_start_ = time_;
  stretch_end_ = end_;
  const auto change = std::upper_bound(model_.changes.begin(), model_.changes.end(), time_);
  if (change != model_.changes.end()) stretch_end_ = std::min(stretch_end_, *change);
  if (!impulses_.empty()) stretch_end_ = std::min(stretch_end_, impulses_.back().first);
  coefficients_ = coefficients_at(model_, values_, time_);
  propagator_.start(time_, stretch_end_, state, coefficients_, with_partials_);
}

// A later impulse leaves the old rate in force for longer.
void ArcFlight::apply(const Impulse& impulse) {
  DynamicState after = impulsive_state();
  after.velocity_m_s += impulse.delta_v_m_s(values_);
  const StateChange rate_before = impulsive_rate();
  begin_stretch(after);
  if (!with_partials_) return;
  StatePartials by_components = StatePartials::Zero(state_index::size, 3);
  by_components.middleRows<3>(state_index::velocity) = impulse.axes;
  at_stretch_start_.add(impulse.components, by_components);
  at_stretch_start_.add(impulse.delay, StateChange(rate_before - impulsive_rate()));
}

bool ArcFlight::advance_to(const Epoch& time) {
  while (time > stretch_end_ && stretch_end_ < end_) {
    if (!propagator_.advance_to(time_ = stretch_end_)) return false;
    if (with_partials_) at_stretch_start_ = impulsive_partials();
    if (!impulses_.empty() && impulses_.back().first == time_) {
      const Impulse& impulse = *impulses_.back().second;
      impulses_.pop_back();
      apply(impulse);
    } else {
      begin_stretch(DynamicState(impulsive_state()));
    }
  }
  return propagator_.advance_to(time_ = time);
}

bool ArcFlight::coast(double seconds) {
  if (seconds == 0) return true;
  if (with_partials_) at_stretch_start_ = impulsive_partials();
  propagator_.start(time_, time_ + seconds, DynamicState(impulsive_state()), coefficients_,
                    with_partials_);
  return propagator_.advance_to(time_ + seconds);
}

BurnProgress ArcFlight::progress_of(const Burn& burn) const {
  const bool is_flown =
      burn.arc < arc_ || (burn.arc == arc_ && (burn.opens_arc || time_ > burn.middle));
  return {burn, time_, is_flown};
}

DynamicState ArcFlight::state() const {
  DynamicState state = impulsive_state();
  for (const Burn& burn : burns_) {
    const BurnProgress progress = progress_of(burn);
    state.position_m += progress.position_s * burn.impulse->delta_v_m_s(values_);
    state.velocity_m_s += progress.velocity * burn.impulse->delta_v_m_s(values_);
  }
  return state;
}

StateChange ArcFlight::rate() {
  StateChange rate = impulsive_rate();
  for (const Burn& burn : burns_) {
    const BurnProgress progress = progress_of(burn);
    const Eigen::Vector3d delta_v_m_s = burn.impulse->delta_v_m_s(values_);
    rate.segment<3>(state_index::position) += progress.velocity * delta_v_m_s;
    rate.segment<3>(state_index::velocity) += progress.acceleration_per_s * delta_v_m_s;
  }
  return rate;
}

ColumnPartials ArcFlight::partials() const {
  ColumnPartials partials = impulsive_partials();
  for (const Burn& burn : burns_) {
    const BurnProgress progress = progress_of(burn);
    const Impulse& impulse = *burn.impulse;
    StatePartials by_components = StatePartials::Zero(state_index::size, 3);
    by_components.topRows<6>() << progress.position_s * impulse.axes,
        progress.velocity * impulse.axes;
    StateChange by_delay = StateChange::Zero();
    by_delay.head<6>() << -progress.velocity * impulse.delta_v_m_s(values_),
        -progress.acceleration_per_s * impulse.delta_v_m_s(values_);
    partials.add(impulse.components, by_components);
    partials.add(impulse.delay, by_delay);
  }
  return partials;
}

ColumnPartials ArcFlight::impulsive_partials() const {
  const StatePartials& stretch = propagator_.partials();
  ColumnPartials partials = at_stretch_start_;
  partials.transform(stretch.leftCols(state_index::size));

  // The varied coefficients are in the order of the quantities.
  std::size_t next = 0;
  for (const auto& [quantity, coefficient] : model_.quantities) {
    for (Eigen::Index k = 0; k < quantity.size(); ++k) {
      if (next == model_.varied.size() || model_.varied[next] != coefficient + k) continue;
      const auto by_coefficient =
          stretch.col(state_index::size + static_cast<Eigen::Index>(next++));
      for (const ParameterId part : quantity.parts_at(stretch_start_))
        partials.add(part + k, by_coefficient);
    }
  }
  return partials;
}

}  // namespace odcore
}  // namespace cometnav
