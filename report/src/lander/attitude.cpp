#include "cometnav/lander/attitude.hpp"

#include <array>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/attitude_figures.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/jobs/lander_attitude.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html channel_plots(std::span<const AttitudeFit> fits) {
  struct Channel {
    std::array<std::vector<double>, reading_use_names.size()> seconds;
    std::array<std::vector<double>, reading_use_names.size()> measured;
    std::vector<double> all_seconds;
    std::vector<double> fitted;
  };
  std::map<std::string, Channel> channels;
  for (const AttitudeFit& fit : fits) {
    for (const AttitudeFit::Residual& one : fit.residuals) {
      Channel& channel = channels[one.channel];
      const auto use = static_cast<std::size_t>(one.use);
      channel.seconds.at(use).push_back(
          channel.all_seconds.emplace_back(one.time - fits.front().time));
      channel.measured.at(use).push_back(one.measured);
      channel.fitted.push_back(one.fitted);
    }
  }
  constexpr std::array colours{Colour::blue, Colour::green, Colour::purple, Colour::red};
  std::vector<Html> plots;
  for (const auto& [name, channel] : channels) {
    Plot plot({.time_origin = fits.front().time}, {.label = name}, {.height_px = 260});
    plot.line(channel.all_seconds, channel.fitted, {"fit", Colour::grey});
    for (std::size_t use = 0; use < reading_use_names.size(); ++use) {
      if (!channel.seconds.at(use).empty())
        plot.scatter(channel.seconds.at(use), channel.measured.at(use),
                     {reading_use_names.at(use), colours.at(use)});
    }
    plots.push_back(plot.html());
  }
  return in_rows_of(2, plots);
}

}  // namespace

void write_report(const LanderAttitudeResult& result, const std::filesystem::path& folder) {
  const AttitudeScenario& scenario = result.scenario;
  const std::vector<AttitudeFit>& fits = result.fits;
  Html page = warning_notices(result.warnings);
  std::vector<Row> rows;
  for (const AttitudeFit& fit : fits) {
    if (!fit.failure.empty()) continue;
    rows.push_back(
        {fit.time.iso(TimeScale::utc, 0), vector_text(fit.reference_from_lander.col(0), 3),
         vector_text(fit.reference_from_lander.col(2), 3), vector_text(sigmas_deg(fit), 1),
         spin_period_text(fit), fmt::format("{:.2f}", fit.residual_sigmas)});
  }
  page += section(fmt::format("The lander's axes in the {} frame", reference_of(scenario)),
                  rows.empty() ? notice(Severity::failure, fits.front().failure)
                               : table({"Time (UTC)", "x axis", "z axis", "Sigmas (deg)",
                                        "Spin period (s)", "Residual (sigmas)"},
                                       rows));
  Report(folder / "report.html", "Attitude", scenario.body.name)
      .finish(page + section("Readings", channel_plots(fits)));
}

}  // namespace cometnav::report
