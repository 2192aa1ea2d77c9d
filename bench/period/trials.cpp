// Seeded Monte Carlo trials of the period job: how often it is right, how often it sees a period in
// noise, and whether its sigma holds. Arguments: [TRIALS [MESH, in km, for the approaches]].
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/approach.hpp"
#include "cometnav/photometry/period.hpp"

#include "photometry/made_curves.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

struct Campaign {
  const char* name;
  test::Observing observing;
  double longest_period_h;
  double change = 0;
};

struct PeriodTrial {
  bool found = false;
  bool right = false;
  bool tie = false;
  double error_sigmas = 0;
  bool false_alarm = false;
  bool warned = false;  // of a disturbance that is not there
};

bool warns_of_disturbance(const PeriodSummary& summary) {
  return !summary.misfit.empty() || !summary.outbursts.empty() || summary.placeholders > 0;
}

PeriodTrial run_trial(const Campaign& campaign, std::uint64_t seed) {
  test::Dice dice(seed);
  const test::MadeBody body{
      .period_h = 2.2 * std::pow(campaign.longest_period_h / 2.2, dice.uniform()),
      .axis_ratio = dice.uniform(1.15, 2.2),
      .spots = dice.uniform(0, 0.05),
      .change = campaign.change};
  const PeriodSummary summary = find_period(made_curve(body, campaign.observing, dice));
  const PeriodSummary sphere =
      find_period(made_curve({.axis_ratio = 1, .spots = 0}, campaign.observing, dice));
  const double error_s = std::abs(summary.period_s() - 3600 * body.period_h);
  const bool found = summary.status == PeriodStatus::found;
  // Right is within a tenth of a turn over the data: no maximum is miscounted.
  const double span_h = 24.0 * (campaign.observing.nights - 1) * campaign.observing.days_apart +
                        campaign.observing.night_h;
  const bool right = found && error_s / 3600 * span_h < 0.1 * body.period_h * body.period_h;
  return {found,
          right,
          summary.tie,
          right ? error_s / summary.sigma_s : 0,
          sphere.status == PeriodStatus::found,
          warns_of_disturbance(summary) || warns_of_disturbance(sphere)};
}

void run_campaign(const Campaign& campaign, std::size_t count, std::uint64_t first_seed) {
  std::vector<PeriodTrial> trials(count);
  tbb::parallel_for(std::size_t{0}, count,
                    [&](std::size_t k) { trials[k] = run_trial(campaign, first_seed + k); });
  const auto how_many = [&](auto holds) { return std::ranges::count_if(trials, holds); };
  const auto percent_within = [&](double sigmas) {
    return 100 *
           how_many([&](const PeriodTrial& t) { return t.right && t.error_sigmas < sigmas; }) /
           std::max<std::ptrdiff_t>(1, how_many(&PeriodTrial::right));
  };
  fmt::print("  {:<36}{:6}{:6}{:8}{:7}{:7} %{:5} %{:5} %{:8}{:8}\n", campaign.name,
             how_many(&PeriodTrial::right), how_many([](const PeriodTrial& t) { return !t.found; }),
             how_many([](const PeriodTrial& t) { return t.found && !t.right && t.tie; }),
             how_many([](const PeriodTrial& t) { return t.found && !t.right && !t.tie; }),
             percent_within(1), percent_within(2), percent_within(3),
             how_many(&PeriodTrial::false_alarm), how_many(&PeriodTrial::warned));
  std::fflush(stdout);
}

// The sidereal period over several comets, each sampled every 20 s.
void run_approaches(const char* name, ApproachView view, const Mesh& shape) {
  const int count = shape.faces.empty() ? 8 : 2;
  int used = 0;
  double squares_s2 = 0;
  double worst_s = 0;
  double worst_sigmas = 0;
  for (int seed = 1; seed <= count; ++seed) {
    const ApproachOptions options{
        .seed = static_cast<std::uint64_t>(seed), .interval_s = 20, .view = view, .shape = shape};
    const ApproachCurve approach = generate_approach(options);
    const PeriodSummary summary = find_period(approach.light_curve(), {.pole = approach.pole()});
    if (warns_of_disturbance(summary))
      fmt::print("    seed {} is warned of: {}\n", seed, summary.misfit);
    // A curve with one maximum is given doubled, and flagged.
    const double turns =
        summary.tie ? std::round(summary.period_s() / options.sidereal_period_s) : 1;
    if (turns != 1) {
      fmt::print("    seed {} ties, and is given {} times too long\n", seed, turns);
      continue;
    }
    const double error_s = std::abs(summary.period_s() - options.sidereal_period_s);
    squares_s2 += error_s * error_s;
    worst_s = std::max(worst_s, error_s);
    worst_sigmas = std::max(worst_sigmas, error_s / summary.sigma_s);
    ++used;
  }
  fmt::print("  {:<36}{:9.4f}{:9.4f}{:9.1f}\n", name, std::sqrt(squares_s2 / used) / 3600,
             worst_s / 3600, worst_sigmas);
}

void run_period_trials(const std::vector<std::string>& arguments) {
  const std::size_t count = arguments.empty() ? 200 : std::stoul(arguments[0]);
  const std::vector<Campaign> campaigns{
      {"4 nights", {}, 20},
      {"4 relative nights, red noise", {.relative = true, .red_noise = 0.015}, 12},
      {"6 nights, red noise, changing shape", {.nights = 6, .red_noise = 0.01}, 20, 0.03},
      {"1 night", {.nights = 1, .samples_a_night = 120, .night_h = 9}, 7},
      {"survey, 80 samples",
       {.nights = 20, .samples_a_night = 4, .scattered = true, .white_noise = 0.04},
       100},
      {"survey, 30 samples",
       {.nights = 15, .samples_a_night = 2, .scattered = true, .white_noise = 0.03},
       100}};
  print_title(fmt::format("Periods: {} bodies and {} spheres a campaign", count, count));
  fmt::print("  {:<36} right  none flagged  wrong  1 sigma      2      3  alarms  warned\n", "");
  for (std::size_t k = 0; k < campaigns.size(); ++k) run_campaign(campaigns[k], count, 100'000 * k);

  const Mesh shape = arguments.size() > 1 ? read_mesh(arguments[1], 1000) : Mesh{};
  print_title("Approaches: error of the sidereal period");
  fmt::print("  {:<36}    rms h  worst h   sigmas\n", "");
  run_approaches("high latitude", ApproachView::high_latitude, shape);
  run_approaches("low latitude", ApproachView::low_latitude, shape);
  run_approaches("past opposition", ApproachView::past_opposition, shape);
  run_approaches("nearly head-on", ApproachView::nearly_head_on, shape);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::run_period_trials);
}
