#include "period/aliases.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"

#include "period/shape.hpp"

namespace cometnav::period {
namespace {

constexpr double tie_score = 10;  // odds of 150 to 1

struct Multiple {
  double ratio;  // of the periods
  const char* name;
};

constexpr std::array<Multiple, 6> multiples{{{0.5, "half"},
                                             {1.5, "one and a half"},
                                             {2, "twice"},
                                             {2.0 / 3, "two thirds"},
                                             {1.0 / 3, "a third"},
                                             {3, "three times"}}};

struct Candidate {
  Fit fit;
  int maxima = 0;
  double score = 0;
  double rms = 0;
};

class Candidates {
 public:
  Candidates(const Search& search, const PeriodOptions& options)
      : search_(search), options_(options), span_s_(time_span(search.model.points()).length_s()) {}

  const std::vector<Candidate>& ranked() const { return ranked_; }
  double span_s() const { return span_s_; }

  void add(std::vector<double> frequencies_hz) {
    std::erase_if(frequencies_hz,
                  [&](double hz) { return !allowed(hz) || find(hz) != ranked_.end(); });
    std::vector<Candidate> fitted(frequencies_hz.size());
    tbb::parallel_for(std::size_t{0}, fitted.size(), [&](std::size_t k) {
      fitted[k] = judge(
          fit_near(search_.model, search_.flat, frequencies_hz[k], 1, options_.max_harmonics));
    });
    for (const Candidate& candidate : fitted) keep(candidate);
  }

  // A curve with one maximum, run through twice, is a curve with two that fits exactly as well.
  void add_repeats() {
    const int repeats = options_.expected_maxima;
    const std::vector<Candidate> before = ranked_;
    for (const Candidate& single : before) {
      const double hz = single.fit.frequency_hz / repeats;
      if (single.maxima != 1 || repeats == 1 || !allowed(hz) ||
          single.score > before.front().score + 2 * tie_score)
        continue;
      Candidate repeated =
          judge(fit_near(search_.model, search_.flat, hz, repeats, options_.max_harmonics));
      if (!same(repeated.fit.frequency_hz, hz)) repeated = judge(repeated_fit(single.fit, repeats));
      repeated.score = std::min(repeated.score, single.score);
      repeated.maxima = repeats;
      keep(repeated);
    }
  }

 private:
  bool allowed(double hz) const {
    return hz * options_.longest_period_s.value_or(3 * span_s_) >= 1 &&
           hz * options_.shortest_period_s.value_or(0) <= 1;
  }
  bool same(double a_hz, double b_hz) const { return std::abs(a_hz - b_hz) * span_s_ < 0.05; }

  std::vector<Candidate>::iterator find(double hz) {
    return std::ranges::find_if(
        ranked_, [&](const Candidate& known) { return same(known.fit.frequency_hz, hz); });
  }

  Fit repeated_fit(Fit fit, int repeats) const {
    const Eigen::Index frequency = search_.model.frequency_index();
    CurveModel::Parameters x = search_.model.with_harmonics(search_.model.with_harmonics(fit.x, 0),
                                                            repeats * fit.harmonics);
    for (int n = 1; n <= fit.harmonics; ++n) {
      x.segment(frequency + 2 * repeats * n - 1, 2) = fit.x.segment(frequency + 2 * n - 1, 2);
    }
    x[frequency] = fit.frequency_hz /= repeats;
    fit.harmonics *= repeats;
    fit.x = x;
    return fit;
  }

  // The prior is even in the log of the period, which also settles the aliases of even sampling.
  // And a body with three or more corners is nearly round, so a deep curve seldom has more than
  // two maxima.
  Candidate judge(const Fit& fit) const {
    const auto coefficients = search_.model.coefficients(fit.x);
    Candidate candidate{fit, count_maxima(coefficients), fit.score + 2 * std::log(fit.frequency_hz),
                        residual_rms(search_.model, fit)};
    if (candidate.maxima > std::max(2, options_.expected_maxima)) {
      constexpr double deep_mag = 0.3;
      candidate.score +=
          tie_score * std::min(4.0, std::pow(amplitude_mag(coefficients) / deep_mag, 2));
    }
    return candidate;
  }

  void keep(const Candidate& candidate) {
    if (!std::isfinite(candidate.score) || !allowed(candidate.fit.frequency_hz)) return;
    const auto known = find(candidate.fit.frequency_hz);
    if (known == ranked_.end()) {
      ranked_.push_back(candidate);
    } else if (candidate.score < known->score) {
      *known = candidate;
    }
    std::ranges::stable_sort(ranked_, {}, &Candidate::score);
  }

  const Search& search_;
  const PeriodOptions& options_;
  double span_s_;
  std::vector<Candidate> ranked_;
};

std::vector<double> usual_aliases_hz(const Candidate& of, double span_s) {
  std::vector<double> aliases_hz;
  for (const double ratio : {0.5, 2.0 / 3, 1.5, 2.0})
    aliases_hz.push_back(of.fit.frequency_hz / ratio);
  if (span_s < day_s) return aliases_hz;
  const double daily_hz = 1 / (day_s * std::max(1, of.maxima));  // one maximum more or less a day
  aliases_hz.insert(aliases_hz.end(),
                    {of.fit.frequency_hz - daily_hz, of.fit.frequency_hz + daily_hz});
  return aliases_hz;
}

// A multiple of the period lets different nights fall on different copies of the curve, and so
// fits any change of shape between them. That wins only if it explains much more of the signal.
const Candidate& choose(const std::vector<Candidate>& ranked, int expected_maxima,
                        double signal_rms) {
  constexpr double negligible_share = 0.05;
  const Candidate& best = ranked.front();
  const auto expected = std::ranges::find(ranked, expected_maxima, &Candidate::maxima);
  if (expected == ranked.end()) return best;
  const double lost = expected->rms * expected->rms - best.rms * best.rms;
  const double explained = signal_rms * signal_rms - best.rms * best.rms;
  const double maxima_rate_ratio =
      best.maxima * best.fit.frequency_hz / (expected_maxima * expected->fit.frequency_hz);
  const bool is_multiple = best.maxima > expected_maxima && std::abs(maxima_rate_ratio - 1) < 0.1;
  const bool tie = expected->score <= best.score + tie_score ||
                   (is_multiple && lost < negligible_share * explained);
  return tie ? *expected : best;
}

std::string relation(const Candidate& alias, const Candidate& chosen, double span_s) {
  const double hz = alias.fit.frequency_hz;
  for (const auto& [ratio, name] : multiples) {
    if (std::abs(hz - chosen.fit.frequency_hz / ratio) * span_s < 0.1) return name;
  }
  const double maxima_a_day =
      std::abs(hz * alias.maxima - chosen.fit.frequency_hz * chosen.maxima) * day_s;
  const bool daily = span_s > day_s &&
                     std::abs(maxima_a_day - std::clamp(std::round(maxima_a_day), 1.0, 2.0)) < 0.03;
  return daily ? "daily" : "other";
}

}  // namespace

Ranking rank_aliases(const Search& search, const PeriodOptions& options) {
  constexpr std::size_t always_listed = 6;
  Candidates candidates(search, options);
  candidates.add(search.peaks_hz);
  if (candidates.ranked().empty()) return {};
  const double signal_rms = search.model.settings().signal_rms;
  for (int round = 0; round < 2; ++round) {
    candidates.add(usual_aliases_hz(
        choose(candidates.ranked(), options.expected_maxima, signal_rms), candidates.span_s()));
    candidates.add_repeats();
  }

  const std::vector<Candidate>& ranked = candidates.ranked();
  const Candidate& chosen = choose(ranked, options.expected_maxima, signal_rms);
  Ranking ranking{
      std::ranges::min(ranked, {}, [](const Candidate& each) { return each.fit.score; }).fit,
      chosen.fit};
  for (const Candidate& each : ranked) {
    const PeriodAlias alias{
        .period_s = 1 / each.fit.frequency_hz,
        .relation = &each == &chosen ? "chosen" : relation(each, chosen, candidates.span_s()),
        .maxima = each.maxima,
        .harmonics = each.fit.harmonics,
        .residual_rms = each.rms,
        .score = each.score - ranked.front().score,
        .tied = &each != &chosen && each.score <= chosen.score + tie_score};
    const bool is_news =
        alias.relation != "other" &&
        std::ranges::count(ranking.aliases, alias.relation, &PeriodAlias::relation) < 2;
    if (!is_news && !alias.tied && ranking.aliases.size() >= always_listed) continue;
    ranking.aliases.insert(&each == &chosen ? ranking.aliases.begin() : ranking.aliases.end(),
                           alias);
  }
  return ranking;
}

}  // namespace cometnav::period
