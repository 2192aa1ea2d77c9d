#include "period/apparitions.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

#include "period/disturbances.hpp"
#include "period/scatter.hpp"
#include "period/search.hpp"
#include "period/turn_count.hpp"

namespace cometnav::period {
namespace {

using Apparition = std::span<const std::uint32_t>;

// A survey that follows a body almost to conjunction leaves shorter gaps, but one in every year.
std::vector<Apparition> split_into_apparitions(const LightCurve& curve, const Samples& samples) {
  constexpr double sure_gap_s = 100 * day_s;
  constexpr double least_gap_s = 30 * day_s;
  constexpr double longest_s = 500 * day_s;
  std::vector<Apparition> apparitions{samples};
  for (std::size_t k = 0; k < apparitions.size();) {
    const Apparition run = apparitions[k];
    std::size_t cut = 0;
    double widest_s = 0;
    for (std::size_t i = 1; i < run.size() && widest_s < sure_gap_s; ++i) {
      const double gap_s = curve.time_s[run[i]] - curve.time_s[run[i - 1]];
      if (gap_s > widest_s) std::tie(cut, widest_s) = std::pair(i, gap_s);
    }
    if (widest_s < least_gap_s ||
        (widest_s < sure_gap_s &&
         curve.time_s[run.back()] - curve.time_s[run.front()] < longest_s)) {
      ++k;
      continue;
    }
    apparitions[k] = run.subspan(cut);
    apparitions.insert(apparitions.begin() + static_cast<std::ptrdiff_t>(k), run.first(cut));
  }
  return apparitions;
}

PeriodSummary summary_of(Solution solution) {
  PeriodSummary& summary = solution.summary;
  summary.notes.insert(summary.notes.begin(), solution.curve.notes.begin(),
                       solution.curve.notes.end());
  summary.outbursts = solution.curve.outbursts;
  return std::move(summary);
}

// Sparse curves show their own noise only once the rotation is out, so they are weighed twice.
Solution solve_weighed(ReducedCurve curve, const PeriodOptions& options) {
  constexpr double ratio_worth_a_search = 3;
  weigh_by_scatter(curve.points, curve.points);
  Solution first = solve(std::move(curve), options);
  if (!first.found() ||
      !weigh_by_scatter(first.curve.points, residual_points(first), ratio_worth_a_search))
    return first;
  Solution second = solve(first.curve, options);
  return second.found() ? std::move(second) : std::move(first);
}

// No rival but its own half or double, enough turns, and a fit.
bool is_decisive(const PeriodSummary& summary) {
  return summary.status == PeriodStatus::found && summary.misfit.empty() &&
         summary.sigma_s < 0.02 * summary.synodic_period_s &&
         std::ranges::none_of(summary.aliases, [](const PeriodAlias& alias) {
           return alias.tied && alias.relation != "half" && alias.relation != "twice";
         });
}

// The synodic period itself differs from one apparition to the next.
double allowance_hz(const PeriodSummary& summary) {
  const double period_s = summary.synodic_period_s;
  return 3 * usual_view_rate_hz +
         (5 * summary.sigma_s + 2 * summary.sidereal_within_s.value_or(0)) / (period_s * period_s);
}

bool periods_agree(const PeriodSummary& one, const PeriodSummary& other) {
  return one.status == PeriodStatus::found && other.status == PeriodStatus::found &&
         std::abs(1 / one.period_s() - 1 / other.period_s()) <
             std::hypot(allowance_hz(one), allowance_hz(other));
}

class ApparitionChooser {
 public:
  ApparitionChooser(const LightCurve& curve, const Samples& samples, const PeriodOptions& options)
      : curve_(curve),
        samples_(samples),
        options_(options),
        apparitions_(split_into_apparitions(curve, samples)) {}

  PeriodSummary choose() const {
    if (options_.apparition > std::ssize(apparitions_)) {
      throw InputError(
          fmt::format("found {} apparitions in the light curve, so there is no number {}",
                      apparitions_.size(), *options_.apparition));
    }
    if (apparitions_.size() == 1) return within(samples_);
    if (options_.apparition > 0) return numbered(*options_.apparition - 1);
    std::optional<PeriodSummary> best = best_alone();
    if (!best) return across_all(options_);
    if (options_.apparition == 0)
      return is_decisive(*best) ? guided_by(*best) : across_all(options_);
    // A search across the years costs a long transform for each scale.
    constexpr std::size_t few_curves = 30;
    if (is_decisive(*best) || curve_.curves.size() > few_curves) return *std::move(best);
    PeriodSummary all = across_all(options_);
    const bool better =
        best->status == PeriodStatus::found ? is_decisive(all) : all.status == PeriodStatus::found;
    return better ? std::move(all) : *std::move(best);
  }

 private:
  PeriodSummary within(Apparition samples) const {
    Solution solution =
        allow_for_outbursts(solve_weighed(reduce(curve_, samples, options_), options_), options_);
    return summary_of(test_one_period(std::move(solution), options_, true));
  }

  PeriodSummary numbered(std::size_t k) const {
    PeriodSummary summary = within(apparitions_[k]);
    summary.apparition = static_cast<int>(k + 1);
    summary.notes.insert(
        summary.notes.begin(),
        fmt::format("only apparition {} of {} is used, with {} of the {} samples", k + 1,
                    apparitions_.size(), apparitions_[k].size(), samples_.size()));
    return summary;
  }

  // Much data may still be of little use: seen from the pole, or too sparse, or too noisy.
  std::vector<std::size_t> most_promising() const {
    constexpr std::size_t enough_alone = 50;
    constexpr std::size_t most_tried = 4;
    std::vector<std::pair<double, std::size_t>> merits;
    for (std::size_t k = 0; k < apparitions_.size(); ++k) {
      if (apparitions_[k].size() < enough_alone) continue;
      merits.emplace_back(-informative_time_s(reduce(curve_, apparitions_[k], options_).points), k);
    }
    std::ranges::sort(merits);
    std::vector<std::size_t> numbers(std::min(merits.size(), most_tried));
    for (std::size_t k = 0; k < numbers.size(); ++k) numbers[k] = merits[k].second;
    return numbers;
  }

  std::optional<PeriodSummary> best_alone() const {
    std::vector<PeriodSummary> tried;
    for (const std::size_t k : most_promising()) tried.push_back(numbered(k));
    if (tried.empty()) return std::nullopt;
    const auto standing = [&](const PeriodSummary& one) {
      const auto agreeing = std::ranges::count_if(
          tried, [&](const PeriodSummary& other) { return periods_agree(one, other); });
      return std::tuple(agreeing > 0, is_decisive(one), agreeing > 1);
    };
    PeriodSummary best = *std::ranges::max_element(tried, {}, standing);
    for (const PeriodSummary& other : tried) {
      if (!is_decisive(other) || periods_agree(best, other)) continue;
      best.notes.push_back(fmt::format("apparition {} alone gives another period, {:.5g} h",
                                       other.apparition, other.period_s() / hour_s));
    }
    return best;
  }

  PeriodSummary across_all(const PeriodOptions& options) const {
    Solution solution =
        test_one_period(solve_weighed(reduce(curve_, samples_, options), options), options, false);
    if (solution.found()) {
      std::vector<TimeSpan> spans;
      for (const Apparition& each : apparitions_) {
        // A day's margin holds the light time.
        spans.push_back({curve_.time_s[each.front()] - solution.curve.middle_s - day_s,
                         curve_.time_s[each.back()] - solution.curve.middle_s + day_s});
      }
      allow_for_turn_count(solution, spans);
    }
    return summary_of(std::move(solution));
  }

  // One shape does not fit every apparition, which can favour any alias. So where one apparition
  // has settled the period, all of them only refine it.
  PeriodSummary guided_by(PeriodSummary guide) const {
    const double hz = 1 / guide.synodic_period_s;
    const double width_hz =
        std::min(hz / 4, allowance_hz(guide) + 2 * std::abs(hz - 1 / guide.period_s()));
    PeriodOptions narrow = options_;
    narrow.shortest_period_s =
        std::max(options_.shortest_period_s.value_or(0), 1 / (hz + width_hz));
    narrow.longest_period_s =
        std::min(options_.longest_period_s.value_or(INFINITY), 1 / (hz - width_hz));
    const double span_s = curve_.time_s[samples_.back()] - curve_.time_s[samples_.front()];
    const bool searchable = span_s < most_turns_searched * *narrow.shortest_period_s &&
                            narrow.shortest_period_s < narrow.longest_period_s;
    PeriodSummary all =
        searchable ? across_all(narrow) : PeriodSummary{.reason = "they span too many turns"};
    if (all.status != PeriodStatus::found) {
      guide.notes.push_back(fmt::format("the apparitions cannot be taken as one ({})", all.reason));
      return guide;
    }
    all.notes.push_back(fmt::format("only periods near apparition {}'s, {:.5g} h, are searched",
                                    guide.apparition, guide.synodic_period_s / hour_s));
    std::ranges::copy_if(guide.aliases, std::back_inserter(all.aliases), &PeriodAlias::tied);
    all.tie = all.tie || guide.tie;
    return all;
  }

  const LightCurve& curve_;
  const Samples& samples_;
  const PeriodOptions& options_;
  std::vector<Apparition> apparitions_;
};

}  // namespace

PeriodSummary period_from_apparitions(const LightCurve& curve, const Samples& samples,
                                      const PeriodOptions& options) {
  return ApparitionChooser(curve, samples, options).choose();
}

}  // namespace cometnav::period
