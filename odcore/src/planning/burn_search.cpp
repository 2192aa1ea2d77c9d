#include "planning/burn_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "cometnav/internal/random.hpp"
#include "cometnav/odcore/srif.hpp"

#include "filter/parallel.hpp"
#include "planning/legs.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr int burn_guesses = 12;
// Over more legs than these, a random guess is too far off to be worth its time.
constexpr std::size_t most_guessed_legs = 3;
constexpr int most_price_cuts = 16;
constexpr double price_cut = 10;
constexpr int most_steps_at_a_price = 40;
constexpr int most_step_halvings = 10;
constexpr int most_reweightings = 300;
constexpr double least_cost_gain = 1e-6;
// A search goes on until the misses are a hundredth of their tolerances.
constexpr double sought_misfit = 1e-4;
constexpr int burn_time_intervals = 8;
constexpr int burn_time_halvings = 6;

double cost_at(const BurnTrial& trial, double price) {
  return trial.misfit + price * trial.total_m_s();
}

Eigen::VectorXd stacked_burns(const std::vector<Kick>& burns) {
  Eigen::VectorXd all(3 * std::ssize(burns));
  for (Eigen::Index k = 0; k < std::ssize(burns); ++k) all.segment<3>(3 * k) = burns[k].delta_v_m_s;
  return all;
}

Eigen::Vector3d no_longer_than(const Eigen::Vector3d& vector, double most) {
  return vector.norm() > most ? (most * vector.normalized()).eval() : vector;
}

}  // namespace

double BurnTrial::total_m_s() const {
  double sum_m_s = 0;
  for (const Kick& burn : burns) sum_m_s += burn.delta_v_m_s.norm();
  return sum_m_s;
}

bool BurnTrial::is_better_than(const BurnTrial& other) const {
  if (misfit <= 1 && other.misfit <= 1) return total_m_s() < other.total_m_s();
  return misfit < other.misfit;
}

BurnSearch::BurnSearch(const Departure& from, const Targeting& targeting,
                       const Conditions& conditions, const BodySurface& surface, const Epoch& end)
    : from_(from), targeting_(targeting), conditions_(conditions), surface_(surface), end_(end) {
  for (const Goal& goal : targeting.goals) goal_times_.push_back(goal.time);
  const double distance_m = from.state.position_m.norm();
  usual_speed_m_s_ = std::max({from.state.velocity_m_s.norm(),
                               std::sqrt(from.coefficients(coefficient_index::gm) / distance_m),
                               distance_m / (std::ranges::max(goal_times_) - from.epoch)});
}

BurnTrial BurnSearch::fly(std::vector<Kick> burns, bool with_partials) const {
  BurnTrial trial{std::move(burns)};
  const NominalPath path(from_, end_, surface_,
                         {trial.burns, goal_times_, /*ends_at_impact=*/false, with_partials});
  if (path.ending() != NominalPath::Ending::reached) return trial;
  trial.conditions = conditions_.along(path, trial.burns);
  trial.misfit = 0;
  for (const Condition& condition : trial.conditions)
    trial.misfit += std::pow(condition.miss() / condition.tolerance, 2);
  return trial;
}

// With the conditions linearised the cost is convex. Reweighted least squares finds its minimum:
// price |v| is replaced by price |v|^2 / (2 |v0|), for the last v0. A burn's limit adds a Lagrange
// multiplier to that weight, which Newton's method sets (More and Sorensen 1983).
std::vector<Kick> BurnSearch::linear_optimum(const BurnTrial& trial, double price) const {
  const Eigen::VectorXd flown = stacked_burns(trial.burns);
  const Eigen::Index count = std::ssize(trial.burns);
  Eigen::VectorXd optimum = flown;
  Eigen::VectorXd multipliers = Eigen::VectorXd::Zero(count);
  Eigen::MatrixXd covariance(3 * count, 3 * count);
  std::vector<bool> is_held(trial.conditions.size());
  Srif filter(3 * count);
  for (int round = 0; round < most_reweightings; ++round) {
    filter.reset(3 * count);
    for (std::size_t k = 0; k < is_held.size(); ++k) {
      const Condition& condition = trial.conditions[k];
      const double offset = condition.by_kicks.dot(flown) - condition.value;
      is_held[k] = !condition.is_bound || condition.by_kicks.dot(optimum) > offset;
      if (!is_held[k]) continue;
      filter.add(condition.by_kicks / condition.tolerance,
                 Eigen::Matrix<double, 1, 1>(offset / condition.tolerance));
    }
    // A burn of no size could never grow, so the floor under the sizes sinks only slowly.
    const double floor_m_s = usual_speed_m_s_ * std::max(1e-9, std::pow(0.5, round));
    for (Eigen::Index k = 0; k < 3 * count; ++k) {
      const double size_m_s = std::max(optimum.segment<3>(k / 3 * 3).norm(), floor_m_s);
      filter.add_prior(k, 0, 1 / std::sqrt(price / (2 * size_m_s) + multipliers(k / 3)));
    }
    const Eigen::VectorXd before = optimum;
    if (!filter.solve(optimum) || !filter.covariance(covariance)) break;
    for (Eigen::Index k = 0; k < count; ++k) {
      const Eigen::Vector3d burn = optimum.segment<3>(3 * k);
      if (burn.isZero(0)) continue;
      const double softness =
          burn.dot(covariance.block<3, 3>(3 * k, 3 * k) * burn) / burn.squaredNorm();
      const double excess = burn.norm() / targeting_.burns[k].most_m_s - 1;
      multipliers(k) = std::max(0.0, multipliers(k) + excess / softness);
    }
    if (round > 30 && (optimum - before).norm() < 1e-9 * optimum.norm()) break;
  }
  std::vector<Kick> burns = trial.burns;
  for (Eigen::Index k = 0; k < count; ++k)
    burns[k].delta_v_m_s = no_longer_than(optimum.segment<3>(3 * k), targeting_.burns[k].most_m_s);
  return burns;
}

BurnTrial BurnSearch::descend(BurnTrial trial, double price) const {
  for (int step = 0; step < most_steps_at_a_price; ++step) {
    const double cost = cost_at(trial, price);
    std::vector<Kick> burns = linear_optimum(trial, price);
    BurnTrial next = fly(burns, true);
    for (int halving = 0; !(cost_at(next, price) < cost); ++halving) {
      if (halving == most_step_halvings) return trial;
      for (std::size_t k = 0; k < burns.size(); ++k)
        burns[k].delta_v_m_s = (burns[k].delta_v_m_s + trial.burns[k].delta_v_m_s) / 2;
      next = fly(burns, true);
    }
    trial = std::move(next);
    if (cost_at(trial, price) > (1 - least_cost_gain) * cost) break;
  }
  return trial;
}

// At a high price the goals are soft, and the valley that leads to the cheapest burns is wide. Each
// lower price then starts near its own minimum.
BurnTrial BurnSearch::solve_from(std::vector<Kick> burns) const {
  BurnTrial trial = fly(std::move(burns), true);
  if (!std::isfinite(trial.misfit)) return trial;
  double price = 0.05 * std::max(trial.misfit, 1.0) / usual_speed_m_s_;
  for (int cut = 0; cut < most_price_cuts; ++cut, price /= price_cut) {
    const double before = trial.misfit;
    trial = descend(std::move(trial), price);
    const bool is_stuck =
        trial.misfit > 0.999 * before &&
        price * std::max(trial.total_m_s(), usual_speed_m_s_) < 1e-4 * trial.misfit;
    if (trial.misfit < sought_misfit || is_stuck) break;
  }
  return trial;
}

// No burn at all, and then burns in random directions of up to the speed of the orbit.
BurnTrial BurnSearch::best_of_guesses(const std::vector<Kick>& timed) const {
  std::vector<BurnTrial> trials(burn_guesses);
  for_each_index(burn_guesses, [&](Eigen::Index guess) {
    internal::Random random(guess);
    std::vector<Kick> burns = timed;
    for (std::size_t k = 0; k < burns.size(); ++k) {
      const double size_m_s = std::min(usual_speed_m_s_, targeting_.burns[k].most_m_s);
      burns[k].delta_v_m_s = (guess == 0 ? 0 : size_m_s) * random.in_unit_ball();
    }
    trials[guess] = solve_from(std::move(burns));
  });
  return std::ranges::min(trials, &BurnTrial::is_better_than);
}

// The misses of a long tour are far from linear in its first burns, so it starts leg by leg.
BurnTrial BurnSearch::best_at_times(const std::vector<Kick>& timed) const {
  const std::vector<Targeting> legs = legs_of(targeting_);
  if (legs.size() < 2) return best_of_guesses(timed);
  std::vector<Kick> burns = timed;
  for (const Kick& found : burns_leg_by_leg(from_, legs, surface_))
    *std::ranges::find(burns, found.name, &Kick::name) = found;
  BurnTrial toured = solve_from(std::move(burns));
  if (toured.misfit <= 1 && legs.size() > most_guessed_legs) return toured;
  return std::min(best_of_guesses(timed), toured, std::mem_fn(&BurnTrial::is_better_than));
}

// A scan of the burn's window, and then ever finer steps about the best time.
BurnTrial BurnSearch::with_best_time(BurnTrial best, std::size_t burn, const Epoch& latest) const {
  const Epoch& earliest = targeting_.burns[burn].time;
  const auto try_times = [&](const std::vector<Epoch>& times) {
    std::vector<BurnTrial> trials(times.size());
    for_each_index(std::ssize(times), [&](Eigen::Index k) {
      std::vector<Kick> burns = best.burns;
      burns[burn].time = std::clamp(times[k], earliest, latest);
      trials[k] = solve_from(std::move(burns));
    });
    for (BurnTrial& trial : trials) {
      if (trial.is_better_than(best)) best = std::move(trial);
    }
  };
  double step_s = (latest - earliest) / burn_time_intervals;
  std::vector<Epoch> scan;
  for (int k = 0; k <= burn_time_intervals; ++k) scan.push_back(earliest + std::round(k * step_s));
  try_times(scan);
  for (int halving = 0; halving < burn_time_halvings; ++halving) {
    step_s = std::round(step_s / 2);
    try_times({best.burns[burn].time - step_s, best.burns[burn].time + step_s});
  }
  return best;
}

BurnTrial BurnSearch::best() const {
  std::vector<Kick> timed;
  int windows = 0;
  for (const FreeBurn& burn : targeting_.burns) {
    timed.push_back({burn.name, burn.time});
    windows += burn.latest ? 1 : 0;
  }
  BurnTrial best = best_at_times(timed);
  for (int sweep = 0; sweep < std::min(windows, 2); ++sweep) {
    for (std::size_t k = 0; k < timed.size(); ++k) {
      if (const std::optional<Epoch>& latest = targeting_.burns[k].latest)
        best = with_best_time(std::move(best), k, *latest);
    }
  }
  return best;
}

}  // namespace odcore
}  // namespace cometnav
