#include <algorithm>
#include <cmath>
#include <numeric>

#include <tbb/parallel_for.h>

#include "cometnav/lander/rebound.hpp"

#include "rebound/problem.hpp"
#include "rebound/simplex.hpp"
#include "rebound/starts.hpp"

namespace cometnav {
namespace {

// Of the starts that fail, the most promising go through Nelder-Mead: one for every so many starts,
// or fewer where enough starts already hold.
constexpr int starts_a_simplex = 8;
constexpr int starts_a_simplex_if_easy = 24;
constexpr int evaluations_an_unknown = 20;
constexpr int most_simplex_rounds = 4;

struct Candidate {
  Eigen::VectorXd unknowns;
  BounceHistory history;
  double violation_m = INFINITY;
};

Candidate candidate_at(const FlightModel& model, const ReboundProblem& problem,
                       const Eigen::VectorXd& unknowns) {
  BounceHistory history = problem.history(model, unknowns);
  const double violation = violation_m(history);
  return {unknowns, std::move(history), violation};
}

// A fresh simplex frees one that has collapsed. It gets another round while it gains quickly.
void improve(const FlightModel& model, const ReboundProblem& problem, Candidate& candidate) {
  const auto cost = [&](const Eigen::VectorXd& unknowns) {
    return violation_m(problem.history(model, unknowns));
  };
  const Eigen::VectorXd steps = problem.steps();
  const int evaluations = evaluations_an_unknown * static_cast<int>((steps.array() != 0).count());
  const double step_m = steps.tail<1>().value() * problem.time_scale_s();
  double violation = candidate.violation_m;
  for (int round = 0; round < most_simplex_rounds && violation > 0; ++round) {
    const double earlier = violation;
    violation = descend_by_simplex(cost, std::clamp(earlier / step_m, 0.05, 2.0) * steps,
                                   evaluations, candidate.unknowns);
    if (violation > earlier / 2) break;
  }
  candidate = candidate_at(model, problem, candidate.unknowns);
}

// Least violation first; those that could not be started are left out.
std::vector<Candidate> search(const FlightModel& model, const ReboundProblem& problem,
                              const ReboundOptions& options) {
  std::vector<Candidate> candidates(std::max(options.starts, 1));
  const auto sort = [&] { std::ranges::stable_sort(candidates, {}, &Candidate::violation_m); };
  const auto advance = [&](std::size_t steps) {
    for (; options.on_progress && steps > 0; --steps) options.on_progress();
  };
  tbb::parallel_for(std::size_t{0}, candidates.size(), [&](std::size_t k) {
    internal::Random draws(internal::derive_seed(options.seed, k));
    if (const auto start = random_start(model, problem, draws))
      candidates[k] = candidate_at(model, problem, *start);
    advance(k % 2);
  });
  std::erase_if(candidates, [](const Candidate& one) { return !std::isfinite(one.violation_m); });
  sort();

  const auto first = std::ranges::count(candidates, 0.0, &Candidate::violation_m);
  const int each = first < options.most_solutions ? starts_a_simplex : starts_a_simplex_if_easy;
  const auto end = std::min(std::ssize(candidates), first + std::max(options.starts / each, 1));
  tbb::parallel_for(
      tbb::blocked_range(first, end),
      [&](const auto& one) {
        improve(model, problem, candidates[one.begin()]);
        advance(each / 2);
      },
      tbb::simple_partitioner());
  sort();
  return candidates;
}

double distance_between(const BounceHistory& a, const BounceHistory& b) {
  const auto middle_m = [](const Flight& hop) {
    return hop.at(hop.start.time + hop.duration_s() / 2).position_m;
  };
  double greatest_m = 0;
  for (std::size_t k = 0; k < a.hops.size(); ++k) {
    greatest_m = std::max({greatest_m, (a.hops[k].end.position_m - b.hops[k].end.position_m).norm(),
                           (middle_m(a.hops[k]) - middle_m(b.hops[k])).norm()});
  }
  return greatest_m;
}

// No contact with a real surface is elastic: a history counts by the shares of energy that it
// loses.
double plausibility(const BounceHistory& history) {
  double weight = 1;
  for (const Bounce& bounce : history.contacts) {
    if (const auto kept = bounce.coefficients()) weight *= 1 - kept->absorption * kept->absorption;
  }
  return weight;
}

// Sets how far each history lies from the others, and puts the most central first.
void rank(std::vector<Candidate>& found) {
  std::vector<double> weights;
  weights.reserve(found.size());
  for (const Candidate& one : found) weights.push_back(plausibility(one.history) + 1e-12);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (Candidate& one : found) {
    double squares_m2 = 0;
    for (std::size_t k = 0; k < found.size(); ++k) {
      squares_m2 += weights[k] * std::pow(distance_between(one.history, found[k].history), 2);
    }
    one.history.expected_error_m = std::sqrt(squares_m2 / total);
  }
  std::ranges::stable_sort(found, {},
                           [](const Candidate& one) { return one.history.expected_error_m; });
}

// The first history, then each time the one farthest from those taken.
std::vector<const Candidate*> spanning_order(std::span<const Candidate> found, double distinct_m) {
  std::vector<double> gaps_m(found.size(), INFINITY);
  std::vector<const Candidate*> order;
  std::ptrdiff_t next = 0;
  while (gaps_m[next] > distinct_m) {
    order.push_back(&found[next]);
    for (std::size_t k = 0; k < found.size(); ++k) {
      gaps_m[k] = std::min(gaps_m[k], distance_between(found[k].history, order.back()->history));
    }
    next = std::ranges::max_element(gaps_m) - gaps_m.begin();
  }
  return order;
}

// Flies candidates again on the exact model, a batch at a time, until enough of them hold there.
std::vector<BounceHistory> confirm(const FlightModel& exact, const ReboundProblem& problem,
                                   std::span<const Candidate* const> order, std::size_t wanted) {
  std::vector<BounceHistory> confirmed;
  while (!order.empty() && confirmed.size() < wanted) {
    std::vector<BounceHistory> batch(std::min(order.size(), wanted - confirmed.size()));
    tbb::parallel_for(std::size_t{0}, batch.size(), [&](std::size_t k) {
      batch[k] = problem.history(exact, order[k]->unknowns);
      batch[k].expected_error_m = order[k]->history.expected_error_m;
    });
    order = order.subspan(batch.size());
    for (BounceHistory& history : batch) {
      if (std::ranges::all_of(history.checks, &ConstraintCheck::holds))
        confirmed.push_back(std::move(history));
    }
  }
  std::ranges::stable_sort(confirmed, {}, &BounceHistory::expected_error_m);
  return confirmed;
}

ReboundFamily::Spread spread_of(std::span<const Candidate> found, std::size_t contact) {
  const Epoch& any_time = found.front().history.contacts[contact].time;
  ReboundFamily::Spread spread{0, any_time, any_time, INFINITY, 0};
  for (const Candidate& one : found) {
    const Bounce& bounce = one.history.contacts[contact];
    spread.earliest = std::min(spread.earliest, bounce.time);
    spread.latest = std::max(spread.latest, bounce.time);
    spread.least_speed_out_m_s =
        std::min(spread.least_speed_out_m_s, bounce.velocity_out_m_s.norm());
    spread.greatest_speed_out_m_s =
        std::max(spread.greatest_speed_out_m_s, bounce.velocity_out_m_s.norm());
    for (const Candidate& other : found) {
      spread.width_m = std::max(
          spread.width_m,
          (other.history.contacts[contact].place.position_m - bounce.place.position_m).norm());
    }
  }
  return spread;
}

}  // namespace

ReboundFamily reconstruct_rebounds(const FlightModels& models,
                                   std::span<const KnownContact> contacts,
                                   std::span<const Fix> fixes, const ReboundOptions& options) {
  const ReboundProblem problem(models.quick, contacts, fixes, options);
  std::vector<Candidate> candidates = search(models.quick, problem, options);
  ReboundFamily family;
  if (candidates.empty()) return family;
  const Eigen::VectorXd nearest = candidates.front().unknowns;
  std::erase_if(candidates, [](const Candidate& one) {
    return !std::ranges::all_of(one.history.checks, &ConstraintCheck::holds);
  });

  if (!candidates.empty()) {
    rank(candidates);
    const double distinct_m =
        std::max(1e-6, options.distinct_m.value_or(contacts[0].position_m->norm() / 100));
    family.solutions = confirm(models.exact, problem, spanning_order(candidates, distinct_m),
                               std::max(options.most_solutions, 1));
  }
  if (family.solutions.empty()) {
    family.nearest_miss = problem.history(models.exact, nearest);
    return family;
  }
  family.histories_found = static_cast<int>(candidates.size());
  for (std::size_t k = 0; k < contacts.size(); ++k)
    family.spread.push_back(spread_of(candidates, k));
  return family;
}

}  // namespace cometnav
