// Seeded trials of light curves that one steady period does not describe, and of curves that span
// years. Arguments: [TRIALS].
#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/photometry/period.hpp"

#include "photometry/made_curves.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

struct DisturbedTrial {
  PeriodSummary summary;
  double true_period_h = 0;  // zero if there is no single one
  bool named = false;

  bool found() const { return summary.status == PeriodStatus::found; }
  bool within_three_sigmas() const {
    return found() && std::abs(summary.period_s() - true_period_h * hour_s) < 3 * summary.sigma_s;
  }
  // A tie with the half or the double excuses no other error.
  bool flagged() const {
    return !summary.misfit.empty() || std::ranges::any_of(summary.aliases, [&](const auto& alias) {
      return alias.tied && std::abs(alias.period_s / (true_period_h * hour_s) - 1) < 0.002;
    });
  }
};

using TrialMaker = std::function<DisturbedTrial(test::Dice&)>;

void run_disturbed(const std::string& name, std::size_t count, const TrialMaker& make) {
  std::vector<DisturbedTrial> trials(count);
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t k) {
    test::Dice dice(7000 + k);
    trials[k] = make(dice);
  });
  const auto how_many = [&](auto holds) { return std::ranges::count_if(trials, holds); };
  const auto off = [](const DisturbedTrial& t) { return t.found() && !t.within_three_sigmas(); };
  fmt::print("  {:<40}{:6}{:9}{:6}{:9}{:8}\n", name, how_many(&DisturbedTrial::named),
             how_many(&DisturbedTrial::within_three_sigmas),
             how_many([](const DisturbedTrial& t) { return !t.found(); }),
             how_many([&](const DisturbedTrial& t) { return off(t) && t.flagged(); }),
             how_many([&](const DisturbedTrial& t) { return off(t) && !t.flagged(); }));
  std::fflush(stdout);
}

test::MadeBody drawn_body(test::Dice& dice) {
  return {.period_h = dice.uniform(4, 12), .axis_ratio = dice.uniform(1.15, 1.8)};
}

void run_disturbances(const std::string& where, const test::Observing& observing,
                      std::size_t count) {
  run_disturbed("tumbler, " + where, count, [&](test::Dice& dice) {
    const test::MadeTumbler body{dice.uniform(4, 12), dice.uniform(13, 40), dice.uniform(0.7, 1.4)};
    DisturbedTrial trial{find_period(made_tumbler_curve(body, observing, dice))};
    trial.named = trial.summary.second_period.has_value();
    return trial;
  });
  run_disturbed("jump, " + where, count, [&](test::Dice& dice) {
    const test::MadeBody body = drawn_body(dice);
    LightCurve curve = made_curve(body, observing, dice);
    const double from_s = dice.uniform(0.2, 0.8) * curve.time_s.back();
    const double jump_s = dice.uniform(0.05, 0.95) * body.period_h * hour_s;
    for (double& time_s : curve.time_s) time_s += time_s > from_s ? jump_s : 0;
    const PeriodSummary summary = find_period(curve);
    return DisturbedTrial{summary, body.period_h, summary.clock_jump.has_value()};
  });
  run_disturbed("outburst, " + where, count, [&](test::Dice& dice) {
    const test::MadeBody body = drawn_body(dice);
    LightCurve curve = made_curve(body, observing, dice);
    const double span_s = curve.time_s.back();
    const double start_s = dice.uniform(0.15, 0.75) * span_s;
    const double amplitude_mag = dice.uniform(0.5, 3);
    test::add_outburst(curve, start_s, amplitude_mag, dice.uniform(0.05, 0.3) * span_s);
    const PeriodSummary summary = find_period(curve);
    return DisturbedTrial{summary, body.period_h, !summary.outbursts.empty()};
  });
}

void run_years(const std::string& name, std::size_t count, PeriodOptions options, bool with_pole) {
  run_disturbed(name, count, [&](test::Dice& dice) {
    const test::MadeAsteroid body{
        .period_h = dice.uniform(4, 12),
        .pole = Eigen::Vector3d{dice.normal(), dice.normal(), dice.normal()}.normalized(),
        .orbit_au = dice.uniform(2.1, 3.2)};
    LightCurve curve;
    for (const int number : {0, 1, 3}) {
      const double start_s = body.opposition_s(number) + dice.uniform(-40, 20) * day_s;
      body.observe_nights(curve, start_s, 3, static_cast<int>(dice.uniform(1, 8)), 0.01, dice);
    }
    PeriodOptions own = options;
    if (with_pole) own.pole = body.pole;
    PeriodSummary summary = find_period(curve, own);
    // Within one apparition the period is synodic, and the summary says by how much that differs.
    if (summary.apparition > 0) summary.sigma_s += summary.sidereal_within_s.value_or(0) / 3;
    return DisturbedTrial{summary, body.period_h};
  });
}

void run_disturbed_trials(const std::vector<std::string>& arguments) {
  const std::size_t count = arguments.empty() ? 40 : std::stoul(arguments[0]);
  print_title(fmt::format("Disturbed light curves: {} of each", count));
  fmt::print("  {:<40} named  3 sigma  none  flagged  silent\n", "");
  run_disturbances("5 days unbroken", {.nights = 1, .samples_a_night = 400, .night_h = 120}, count);
  run_disturbances("8 nights", {.nights = 8, .night_h = 8, .days_apart = 1}, count);
  run_years("3 apparitions, the default", count, {}, false);
  run_years("3 apparitions as one", count, {.apparition = 0}, false);
  run_years("3 apparitions as one, with the pole", count, {.apparition = 0}, true);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::run_disturbed_trials);
}
