#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"

#include "period/disturbances.hpp"
#include "period/leftover.hpp"
#include "period/outliers.hpp"
#include "period/search.hpp"
#include "period/shape.hpp"

namespace cometnav::period {
namespace {

// Samples that a fit rejects in a row may be the very ones that another model would explain.
Points points_for_rivals(const Solution& plain, const PeriodOptions& options) {
  constexpr std::size_t enough = 1500;
  const Points& samples = plain.curve.points;
  std::vector<bool> left_out = plain.result->rejected;
  for (std::size_t first = 0, end = 0; first < samples.size(); first = end + 1) {
    for (end = first; end < samples.size() && left_out[end];) ++end;
    if (end - first > 2)
      std::fill_n(left_out.begin() + static_cast<std::ptrdiff_t>(first), end - first, false);
  }
  const double width_s = samples.size() > enough ? plain.summary.synodic_period_s / 200 : 0;
  const Points points = condense(samples, width_s, left_out);
  return thin(condense(points, 0, find_spikes(points, options.clip_sigmas)), enough);
}

Rival steady_rival(const Points& points, const Solution& plain, double frequency_hz,
                   const PeriodOptions& options) {
  ModelSettings settings = plain.result->model.settings();
  settings.lit_harmonics = 0;
  CurveModel model(points, settings);
  model.set_noise(plain.result->model.noise());
  const Fit fit = fit_near(model, fit_baseline(model), frequency_hz, 2, options.max_harmonics);
  return settled_rival(std::move(model), fit);
}

double phase_term_turns(const CurveModel& model, const Fit& fit) {
  return fit.x[model.phase_term_index()] / (2 * std::numbers::pi);
}

// Real curves are never quite periodic, so a rival must be much better, and not only significant.
bool beats(const Rival& rival, const Rival& steady, double shape_drift_rms) {
  constexpr double decisive_score = 20;
  constexpr double least_turns = 0.03;
  if (const auto& term = rival.model.settings().phase_term) {
    const double turns = phase_term_turns(rival.model, rival.fit);
    const bool jumps = term->kind == PhaseTerm::Kind::jump;
    if (std::abs(jumps ? std::remainder(turns, 1) : turns) < least_turns) return false;
  }
  return rival.score < steady.score - decisive_score && rival.rms < 0.8 * steady.rms &&
         rival.rms < 0.9 * shape_drift_rms;
}

// A body with four corners or more is nearly round (a square prism varies by 0.38 mag), so a deep
// curve that high harmonics rule is a long period that happens to span two short ones.
bool has_too_many_maxima(const PeriodSummary& summary, const PeriodOptions& options) {
  if (summary.amplitude_mag <= 0.4) return false;
  if (summary.maxima > std::max(3, options.expected_maxima)) return true;
  const auto terms =
      Eigen::VectorXd::Map(summary.coefficients.data(), std::ssize(summary.coefficients));
  const Eigen::Index low =
      std::min<Eigen::Index>(terms.size(), 2 * std::max(3, options.expected_maxima));
  return terms.tail(terms.size() - low).squaredNorm() > 0.4 * terms.squaredNorm();
}

double strongest_wave_hz(const Rival& steady) {
  return steady.fit.frequency_hz * leading_harmonic(steady.model.coefficients(steady.fit.x));
}

bool outruns_sampling(const Rival& steady) {
  return 2 * strongest_wave_hz(steady) * typical_step_s(steady.model.points()) > 1;
}

// Two periods, or two sides of a jump, may be fitted by a multiple of the period, or by an alias of
// even sampling. This is the period that the fit's strongest wave plainly suggests.
double plain_frequency_hz(const Rival& steady, const PeriodOptions& options) {
  const double wave_hz = strongest_wave_hz(steady);
  if (!outruns_sampling(steady))
    return std::max(steady.fit.frequency_hz, wave_hz / options.expected_maxima);
  return std::abs(std::remainder(wave_hz, 1 / typical_step_s(steady.model.points()))) /
         options.expected_maxima;
}

std::optional<Rival> best_rival(const Solution& plain, const Rival& steady,
                                const PeriodOptions& options) {
  std::optional<Rival> best;
  const auto compete = [&](const Rival& start, auto is_better) {
    if (!std::isfinite(start.score)) return;
    const double shape_drift_rms = rms_with_drifting_shape(start);
    for (const std::optional<Rival>& rival :
         {with_clock_jump(start, options), std::optional(with_drifting_period(start)),
          with_second_period(start, options)}) {
      if (rival && beats(*rival, start, shape_drift_rms) && is_better(*rival) &&
          (!best || rival->score < best->score))
        best = rival;
    }
  };
  const bool implausible = has_too_many_maxima(plain.summary, options);
  double plain_hz = plain_frequency_hz(steady, options);
  if (implausible && plain.summary.maxima <= options.expected_maxima) plain_hz *= 2;
  const double span_s = time_span(steady.model.points()).length_s();
  const bool differs =
      std::abs(plain_hz - steady.fit.frequency_hz) * span_s > 0.1 && plain_hz * span_s > 1;
  if (!differs || !implausible) compete(steady, [](const Rival& /*rival*/) { return true; });
  if (differs) {
    compete(steady_rival(steady.model.points(), plain, plain_hz, options), [&](const Rival& rival) {
      return implausible || (rival.score < steady.score && rival.rms < 1.1 * steady.rms);
    });
  }
  return best;
}

// With the disturbance out, the search must not go back to a multiple or an alias that hid it.
PeriodOptions near_rival(PeriodOptions options, const Rival& rival) {
  const double period_s = 1 / rival.fit.frequency_hz;
  const double longest_s = options.longest_period_s.value_or(INFINITY);
  const double shortest_s = options.shortest_period_s.value_or(0);
  if (period_s < shortest_s || period_s > longest_s) return options;
  options.shortest_period_s = std::max(shortest_s, period_s / 2.5);
  options.longest_period_s = std::min(
      longest_s,
      period_s * (leading_harmonic(rival.model.coefficients(rival.fit.x)) == 1 ? 2.5 : 1.4));
  if (time_span(rival.model.points()).length_s() > most_turns_searched * *options.shortest_period_s)
    options.shortest_period_s.reset();
  return options;
}

Solution without_second_period(const Solution& plain, const Rival& rival,
                               const PeriodOptions& options) {
  ReducedCurve curve = plain.curve;
  remove_second_period(curve.points, rival);
  Solution solution = solve(std::move(curve), options);
  const SecondPeriod second{1 / rival.second_hz, amplitude_mag(rival.second_coefficients)};
  solution.summary.second_period = second;
  solution.summary.misfit = fmt::format(
      "one period does not fit: there is a second period of {:.4g} h and {:.2f} mag, as from "
      "tumbling or a companion. It is taken out. Either period may be a sum, a difference or a "
      "multiple of the body's own, which the sigma does not cover",
      second.period_s / hour_s, second.amplitude_mag);
  return solution;
}

// The later times are moved forwards, which keeps their order, so that the search sees one curve.
Solution without_clock_jump(const Solution& plain, const Rival& rival, double jump_s,
                            const PeriodOptions& options) {
  const double turns = phase_term_turns(rival.model, rival.fit);
  const double shift_s = (turns - std::floor(turns)) / rival.fit.frequency_hz;
  ReducedCurve curve = plain.curve;
  const TimeSpan all = time_span(curve.points);
  TimeSpan gap = all;
  for (Point& point : curve.points) {
    if (point.time_s <= jump_s) {
      gap.start_s = std::max(gap.start_s, point.time_s);
    } else {
      gap.end_s = std::min(gap.end_s, point.time_s);
      point.time_s += shift_s;
    }
  }
  Solution solution = solve(std::move(curve), options, jump_s);
  if (!solution.found()) return solution;
  PeriodSummary& summary = solution.summary;
  const double middle_s = plain.curve.middle_s;
  for (BlockPeriod& block : summary.blocks) {
    for (double* time_s : {&block.start_s, &block.end_s})
      *time_s -= *time_s > middle_s + jump_s ? shift_s : 0;
  }
  const double period_s = summary.synodic_period_s;
  const double rest_s = phase_term_turns(solution.result->model, solution.result->fit) * period_s;
  const double size_s = std::remainder(-shift_s - rest_s, period_s);
  summary.clock_jump = {middle_s + gap.start_s, middle_s + gap.end_s, size_s};
  summary.misfit = fmt::format(
      "one period does not fit: the times jump by {:+.3g} h, give or take whole {}, between {} and "
      "{}. The period is fitted across the jump; check the clock and the time zone",
      size_s / hour_s, summary.tie ? "half turns" : "turns", plain.curve.time_text(gap.start_s),
      plain.curve.time_text(gap.end_s));
  return solution;
}

// The phase gains `turns` (t / T)^2, so the frequency grows by 2 turns / T^2 a second.
Solution with_drift_named(Solution solution, const Rival& rival, double half_span_s) {
  const double period_s = 1 / rival.fit.frequency_hz;
  const double rate =
      -2 * phase_term_turns(rival.model, rival.fit) * std::pow(period_s / half_span_s, 2);
  solution.summary.period_rate_s_per_s = rate;
  solution.summary.misfit = fmt::format(
      "one period does not fit: it drifts from {:.5g} to {:.5g} h over the data, as from a torque "
      "or "
      "the changing view. The sigma does not cover that",
      (period_s - rate * half_span_s) / hour_s, (period_s + rate * half_span_s) / hour_s);
  return solution;
}

Solution explained_by(const Rival& rival, const Solution& plain, const PeriodOptions& options) {
  const std::optional<PhaseTerm>& term = rival.model.settings().phase_term;
  if (!term) return without_second_period(plain, rival, options);
  if (term->kind == PhaseTerm::Kind::jump)
    return without_clock_jump(plain, rival, term->time_s, options);
  return with_drift_named(plain, rival, term->time_s);
}

}  // namespace

Solution test_one_period(Solution plain, const PeriodOptions& options, bool seek_cause) {
  constexpr std::size_t fewest_samples = 40;
  if (!plain.found()) return plain;
  const Points points = points_for_rivals(plain, options);
  if (points.size() < fewest_samples + series_of(points, plain.summary.baseline).size())
    return plain;
  const Rival steady = steady_rival(points, plain, 1 / plain.summary.synodic_period_s, options);
  if (!std::isfinite(steady.score)) return plain;
  const Leftover leftover(steady);
  const bool implausible = has_too_many_maxima(plain.summary, options);
  if (seek_cause && (implausible || leftover.is_worth_a_search() ||
                     (!leftover.is_noise() && outruns_sampling(steady)))) {
    if (const std::optional<Rival> rival = best_rival(plain, steady, options)) {
      if (Solution better = explained_by(*rival, plain, near_rival(options, *rival));
          better.found())
        return better;
    }
  }
  if (leftover.is_a_misfit()) {
    plain.summary.misfit = fmt::format(
        "one period does not fit: the residuals are {:.0f} times the scatter and {:.0f} % of the "
        "variation, as from tumbling, a changing shape or bad calibration. The sigma may not hold",
        leftover.rms / leftover.scatter, 100 * leftover.rms / leftover.signal);
  } else if (implausible) {
    plain.summary.misfit = fmt::format(
        "one period does not fit a spinning body: its shape can hardly make a curve of {:.2f} mag "
        "with so many maxima. It may tumble, or have a companion",
        plain.summary.amplitude_mag);
  }
  return plain;
}

}  // namespace cometnav::period
