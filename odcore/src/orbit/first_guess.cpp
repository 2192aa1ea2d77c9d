#include "orbit/first_guess.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "orbit/fixes.hpp"
#include "orbit/flight.hpp"
#include "orbit/interior.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

class ArcGuesser {
 public:
  explicit ArcGuesser(const OrbitModel& model)
      : model_(model), values_(model.parameters.start_values()) {}

  Eigen::VectorXd run() {
    guess_at_epoch();
    for (std::size_t index = model_.epoch_arc + 1; index < model_.arcs.size(); ++index)
      guess(index, &ArcGuesser::carried_forward);
    for (std::size_t index = model_.epoch_arc; index-- > 0;)
      guess(index, &ArcGuesser::carried_back);
    return values_;
  }

 private:
  DynamicState state_of_arc(std::size_t index) const {
    return state_of(values_.segment<state_index::size>(model_.arcs[index].state));
  }

  void refuse_inside(std::string_view what, const PositionFix& fix) const {
    if (const auto refusal = refusal_of_positions(model_.run, what, {&fix, 1}))
      throw InputError(*refusal);
  }

  // `borrow` lets an arc with too few fixes of its own take those of the arcs after it.
  std::optional<Trajectory::State> measured_state(std::size_t index, bool borrow) const {
    const Epoch& time = model_.arcs[index].span.start;
    const std::optional<Track>& track = model_.run.first_guess;
    if (track && track->spacecraft && time >= track->first && time <= track->last) {
      const Trajectory::State state = track->spacecraft->at(time);
      refuse_inside("the first_guess", {time, state.position_m});
      return state;
    }
    const double gm_m3_s2 = coefficients_at(model_, values_, time)(coefficient_index::gm);
    std::vector<PositionFix> fixes;
    do {
      const std::vector<PositionFix> more = fixes_in(model_.arcs[index]);
      fixes.insert(fixes.end(), more.begin(), more.end());
      if (!fixes.empty()) refuse_inside("the position that the measurements give", fixes.front());
      if (auto state = orbit_through(fixes, gm_m3_s2, time)) return state;
    } while (borrow && ++index < model_.arcs.size());
    return std::nullopt;
  }

  void guess_at_epoch() {
    auto state = values_.segment<6>(model_.arcs[model_.epoch_arc].state);
    if (!state.head<3>().isZero(0)) {
      refuse_inside("the starting position", {model_.epoch, state.head<3>()});
      return;
    }
    for (Eigen::Index k = 0; k < 6; ++k) {
      const ParameterEstimate& about =
          model_.parameters[model_.arcs[model_.epoch_arc].state + k].about;
      if (about.role != Role::fixed && std::isfinite(about.apriori_sigma))
        throw InputError(about.name + " has a sigma, so it needs an initial_state");
    }
    const std::optional<Trajectory::State> found = measured_state(model_.epoch_arc, true);
    if (!found) {
      throw InputError(
          "the orbit has nothing to start from: give an initial_state, a first_guess that covers "
          "the first measurement, or positions or images at two times");
    }
    state << found->position_m, found->velocity_m_s;
  }

  void guess(std::size_t index, DynamicState (ArcGuesser::*carried)(std::size_t) const) {
    const Arc& arc = model_.arcs[index];
    const bool is_solved = model_.parameters[arc.state].about.role == Role::solved;
    const bool is_cut_off = model_.arcs[index > model_.epoch_arc ? index : index + 1].follows_gap;
    const auto measured =
        is_solved && !model_.planned_span ? measured_state(index, false) : std::nullopt;
    if (is_cut_off && !measured) {
      throw InputError(
          fmt::format("the arc from {} UTC lies beyond a gap, and has nothing to start from: give "
                      "a first_guess "
                      "that covers it, or positions or images at two times within it",
                      arc.span.start.iso(TimeScale::utc, 0)));
    }
    const bool carries_comet = comet_is_carried() && !is_cut_off;
    DynamicState state;
    if (!measured || carries_comet) state = (this->*carried)(index);
    if (measured) {
      state.position_m = measured->position_m;
      state.velocity_m_s = measured->velocity_m_s;
      if (!carries_comet) take_comet_from_tables(model_.dynamics, arc.span.start, state);
    }
    values_.segment<state_index::size>(arc.state) = values_of(state);
  }

  // An a priori solution knows the comet better than the tables that it started from.
  bool comet_is_carried() const {
    return model_.run.apriori && model_.run.apriori->epoch &&
           (model_.dynamics.integrates_attitude || model_.dynamics.integrates_comet_orbit);
  }

  [[noreturn]] void reject(std::size_t index) const {
    throw InputError(fmt::format("the first guess of the orbit cannot be followed to {} UTC",
                                 model_.arcs[index].span.start.iso(TimeScale::utc, 0)));
  }

  DynamicState carried_forward(std::size_t index) const {
    const Arc& earlier = model_.arcs[index - 1];
    ArcFlight flight(model_, earlier, values_, earlier.span.end, false);
    if (!flight.advance_to(earlier.span.end)) reject(index);
    DynamicState state = flight.impulsive_state();
    if (const auto& impulse = model_.arcs[index].opening_impulse)
      state.velocity_m_s += impulse->delta_v_m_s(values_);
    return state;
  }

  // Every batch starts at zero, so one set of coefficients serves.
  DynamicState carried_back(std::size_t index) const {
    const Arc& arc = model_.arcs[index];
    std::vector<Impulse> impulses = arc.impulses;
    if (const auto& closing = model_.arcs[index + 1].opening_impulse) impulses.push_back(*closing);
    std::stable_sort(impulses.begin(), impulses.end(),
                     [](const Impulse& a, const Impulse& b) { return a.time > b.time; });
    const Eigen::VectorXd coefficients = coefficients_at(model_, values_, arc.span.start);
    Propagator propagator(model_.dynamics, {});
    DynamicState state = state_of_arc(index + 1);
    Epoch time = arc.span.end;
    const auto go_back_to = [&](const Epoch& earlier) {
      propagator.start(time, earlier, state, coefficients, false);
      if (!propagator.advance_to(time = earlier)) reject(index);
      state = propagator.state();
    };
    for (const Impulse& impulse : impulses) {
      go_back_to(impulse.time);
      state.velocity_m_s -= impulse.delta_v_m_s(values_);
    }
    go_back_to(arc.span.start);
    return state;
  }

  const OrbitModel& model_;
  Eigen::VectorXd values_;
};

}  // namespace

Eigen::VectorXd first_guess(const OrbitModel& model) {
  return ArcGuesser(model).run();
}

}  // namespace odcore
}  // namespace cometnav
