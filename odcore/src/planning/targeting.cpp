#include "cometnav/odcore/targeting.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/significant.hpp"

#include "planning/burn_search.hpp"
#include "planning/planned_run.hpp"

namespace cometnav {
namespace {

// Of the largest burn. What is left of one that the search has no use for is smaller.
constexpr double least_burn_share = 1e-6;
constexpr double least_burn_m_s = 1e-8;

void check_targeting(const OrbitRun& run, const Targeting& targeting) {
  if (targeting.burns.empty() || targeting.goals.empty())
    throw InputError("a targeting needs one or more manoeuvres, and one or more goals");
  const Epoch last_goal = std::ranges::max(targeting.goals, {}, &Goal::time).time;
  for (const FreeBurn& burn : targeting.burns) {
    if (burn.time < start_of(run) || burn.latest.value_or(burn.time) >= last_goal) {
      throw InputError(fmt::format(
          "the manoeuvre {} must lie between the start, at {} UTC, and the last goal, at {} UTC",
          burn.name, start_of(run).iso(TimeScale::utc), last_goal.iso(TimeScale::utc)));
    }
    if (std::ranges::count(targeting.burns, burn.name, &FreeBurn::name) +
            std::ranges::count(run.manoeuvres, burn.name, &Manoeuvre::name) >
        1) {
      throw InputError("two manoeuvres are named " + burn.name);
    }
  }
  const Epoch first_burn = std::ranges::min(targeting.burns, {}, &FreeBurn::time).time;
  for (const Goal& goal : targeting.goals) {
    if (goal.time <= first_burn) {
      throw InputError(fmt::format("the goal at {} UTC does not come after any manoeuvre",
                                   goal.time.iso(TimeScale::utc)));
    }
    if (goal.kind == Goal::Kind::over_ground && !run.dynamics.rotation)
      throw InputError("a goal over the ground needs the body's rotation");
  }
}

std::vector<Manoeuvre> manoeuvres_of(const BurnTrial& best, const Targeting& targeting) {
  std::vector<Manoeuvre> manoeuvres;
  for (std::size_t k = 0; k < best.burns.size(); ++k) {
    const auto& [name, time, delta_v_m_s] = best.burns[k];
    Manoeuvre& manoeuvre = manoeuvres.emplace_back(Manoeuvre{name, time});
    if (delta_v_m_s.norm() < std::max(least_burn_m_s, least_burn_share * best.total_m_s()))
      continue;
    manoeuvre = {name,
                 time,
                 delta_v_m_s.norm(),
                 delta_v_m_s.normalized(),
                 targeting.burns[k].sigma_m_s,
                 targeting.burns[k].duration_s};
  }
  return manoeuvres;
}

GoalOutcome outcome_of(const Goal& goal, std::size_t index, const BurnTrial& best) {
  GoalOutcome outcome{goal, goal.time};
  double speed_tolerance_m_s = 0;
  for (const Condition& condition : best.conditions) {
    if (condition.goal != index) continue;
    outcome.time = condition.time;
    double& miss = condition.is_speed_of_approach ? outcome.speed_miss_m_s : outcome.miss;
    miss = std::hypot(miss, condition.miss());
    if (condition.is_speed_of_approach) speed_tolerance_m_s = condition.tolerance;
  }
  outcome.is_met = outcome.miss <= goal.tolerance && outcome.speed_miss_m_s <= speed_tolerance_m_s;
  return outcome;
}

std::string failures_of(const TargetingSolution& solution, const BurnTrial& best,
                        const Targeting& targeting) {
  std::vector<std::string> failures;
  for (const GoalOutcome& outcome : solution.goals) {
    if (outcome.is_met) continue;
    failures.push_back(fmt::format("goal {} ({} at {} UTC) is missed by {} {}",
                                   &outcome - solution.goals.data() + 1, name_of(outcome.goal.kind),
                                   outcome.time.iso(TimeScale::utc, 0),
                                   internal::significant(outcome.miss, 3),
                                   outcome.goal.kind == Goal::Kind::velocity ? "m/s" : "m"));
    if (outcome.speed_miss_m_s > 0)
      failures.back() +=
          fmt::format(" and {} m/s", internal::significant(outcome.speed_miss_m_s, 3));
  }
  std::vector<std::string> limits;
  for (const Condition& bound : best.conditions) {
    if (bound.goal || bound.value < 0) continue;
    const bool is_broken = bound.value > 10 * bound.tolerance && failures.empty();
    (is_broken ? failures : limits)
        .push_back(fmt::format("the height is {} m at {} UTC, and must be {} m or more",
                               internal::significant(solution.least_height_m - bound.value, 3),
                               bound.time.iso(TimeScale::utc, 0),
                               internal::significant(solution.least_height_m, 3)));
    if (is_broken || !failures.empty()) break;
  }
  if (failures.empty()) return {};
  for (std::size_t k = 0; k < best.burns.size(); ++k) {
    if (best.burns[k].delta_v_m_s.norm() > 0.999 * targeting.burns[k].most_m_s)
      limits.push_back(fmt::format("{} is at its limit", best.burns[k].name));
  }
  failures.insert(failures.end(), limits.begin(), limits.end());
  return fmt::format("no burns were found that reach the goals. At best, {}",
                     fmt::join(failures, "; "));
}

double variance_of_goal(std::size_t index, const BurnTrial& best, const OrbitSolution& orbit) {
  double variance = 0;
  for (const Condition& condition : best.conditions) {
    if (condition.goal != index || condition.is_speed_of_approach) continue;
    variance += condition.by_state.dot(
        condition.by_state.lazyProduct(point_at(orbit, condition.time).covariance));
  }
  return variance;
}

// The delivery is propagated with the errors of the burns and without. They add in quadrature.
void deliver(const BurnTrial& best, const Epoch& end, const BodySurface& surface,
             TargetingSolution& solution) {
  OrbitRun& run = solution.run;
  std::ranges::copy_if(solution.manoeuvres, std::back_inserter(run.manoeuvres),
                       [](const Manoeuvre& burn) { return burn.direction.has_value(); });
  std::vector<Epoch> times;
  for (const GoalOutcome& outcome : solution.goals) times.push_back(outcome.time);
  run.unknowns.manoeuvres.role = Role::fixed;
  const Propagation exact_burns = propagate_orbit(run, end, surface, times);
  run.unknowns.manoeuvres.role = Role::solved;
  solution.delivery = propagate_orbit(run, end, surface, times);
  if (!solution.delivery.orbit.found()) throw InputError(solution.delivery.orbit.reason);
  for (std::size_t k = 0; k < solution.goals.size(); ++k) {
    const double whole = variance_of_goal(k, best, solution.delivery.orbit);
    const double knowledge = std::min(whole, variance_of_goal(k, best, exact_burns.orbit));
    solution.goals[k].sigma = std::sqrt(whole);
    solution.goals[k].knowledge_sigma = std::sqrt(knowledge);
    solution.goals[k].execution_sigma = std::sqrt(whole - knowledge);
  }
}

}  // namespace

std::string_view name_of(Goal::Kind kind) {
  return std::array{"position", "velocity", "distance", "closest_approach", "over_ground"}.at(
      static_cast<std::size_t>(kind));
}

double TargetingSolution::total_m_s() const {
  double sum_m_s = 0;
  for (const Manoeuvre& manoeuvre : manoeuvres) sum_m_s += manoeuvre.delta_v_m_s;
  return sum_m_s;
}

TargetingSolution find_burns(const OrbitRun& run, const Targeting& targeting,
                             const BodySurface& surface) {
  check_targeting(run, targeting);
  const Epoch end = std::ranges::max(targeting.goals, {}, &Goal::time).time + targeting.coast_s;
  const Departure from = departure_of(run, end);
  const NominalPath lead_in(from, std::ranges::min(targeting.burns, {}, &FreeBurn::time).time,
                            surface);
  if (lead_in.ending() != NominalPath::Ending::reached) {
    throw InputError(fmt::format("the trajectory meets the body at {} UTC, before any manoeuvre",
                                 lead_in.end().iso(TimeScale::utc, 0)));
  }
  const Conditions conditions(targeting, surface, from.coefficients(coefficient_index::gm));
  const BurnTrial best = BurnSearch(from, targeting, conditions, surface, end).best();
  TargetingSolution solution{.least_height_m = conditions.least_height_m(), .run = run};
  if (!std::isfinite(best.misfit)) {
    solution.reason = "every trajectory that was tried falls into the centre";
    return solution;
  }
  solution.manoeuvres = manoeuvres_of(best, targeting);
  for (std::size_t k = 0; k < targeting.goals.size(); ++k)
    solution.goals.push_back(outcome_of(targeting.goals[k], k, best));
  for (const Condition& bound : best.conditions) {
    const double height_m = solution.least_height_m - bound.value;
    if (!bound.goal)
      solution.lowest_height_m = std::min(height_m, solution.lowest_height_m.value_or(height_m));
  }
  solution.reason = failures_of(solution, best, targeting);
  deliver(best, end, surface, solution);
  return solution;
}

}  // namespace cometnav
