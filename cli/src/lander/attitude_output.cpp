#include "lander/attitude_output.hpp"

#include <map>
#include <numbers>
#include <utility>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

#include "lander/flight_output.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr std::array use_names{"full", "half", "shaded", "rejected"};

const char* reference_of(const AttitudeScenario& scenario) {
  return scenario.spin ? "J2000" : "body";
}

Eigen::Vector3d sigmas_deg(const AttitudeFit& fit) {
  return degrees(1) * fit.covariance_rad2.diagonal().cwiseSqrt();
}

// Negative for a spin against the z axis; then its sigma.
std::pair<double, double> period_s(const AttitudeFit& fit) {
  const double period = 2 * std::numbers::pi / fit.spin_rate_rad_s;
  return {period, period * fit.spin_rate_sigma_rad_s / fit.spin_rate_rad_s};
}

std::string spin_period_text(const AttitudeFit& fit) {
  return fit.spin_rate_rad_s == 0 ? ""
                                  : fmt::format("{:.1f} ± {}", period_s(fit).first,
                                                internal::significant(period_s(fit).second, 2));
}

void write_attitude_tables(std::ostream& attitudes, std::ostream& readings,
                           const AttitudeScenario& scenario, std::span<const AttitudeFit> fits) {
  attitudes << "# cometnav attitudes version 1: the lander's axes in the " << reference_of(scenario)
            << " frame\n"
            << "time_utc,x_axis_x,x_axis_y,x_axis_z,z_axis_x,z_axis_y,z_axis_z,sigma_x_deg,sigma_y_"
               "deg,sigma_z_deg,spin_period_s,sigma_spin_period_s\n";
  readings << "# cometnav readings version 1\ntime_utc,channel,measured,fitted,use\n";
  for (const AttitudeFit& fit : fits) {
    if (!fit.failure.empty()) continue;
    attitudes << fmt::format(
        "{},{},{},{},{}\n", fit.time.iso(TimeScale::utc),
        vector_cells(fit.reference_from_lander.col(0), 6),
        vector_cells(fit.reference_from_lander.col(2), 6), vector_cells(sigmas_deg(fit), 3),
        scenario.spin ? fmt::format("{:.3f},{:.3f}", period_s(fit).first, period_s(fit).second)
                      : ",");
    for (const AttitudeFit::Residual& one : fit.residuals) {
      readings << fmt::format("{},{},{:.6g},{:.6g},{}\n", one.time.iso(TimeScale::utc),
                              internal::csv_cell(one.channel), one.measured, one.fitted,
                              use_names.at(static_cast<std::size_t>(one.use)));
    }
  }
}

report::Html channel_plots(std::span<const AttitudeFit> fits) {
  struct Channel {
    std::array<std::vector<double>, use_names.size()> seconds;
    std::array<std::vector<double>, use_names.size()> measured;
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
  constexpr std::array colours{report::Colour::blue, report::Colour::green, report::Colour::purple,
                               report::Colour::red};
  report::Html html;
  std::vector<report::Html> row;
  for (const auto& [name, channel] : channels) {
    report::Plot plot({.time_origin = fits.front().time}, {.label = name}, {.height_px = 260});
    plot.line(channel.all_seconds, channel.fitted, {"fit", report::Colour::grey});
    for (std::size_t use = 0; use < use_names.size(); ++use) {
      if (!channel.seconds.at(use).empty())
        plot.scatter(channel.seconds.at(use), channel.measured.at(use),
                     {use_names.at(use), colours.at(use)});
    }
    row.push_back(plot.html());
    if (row.size() == 2) html += report::side_by_side(std::exchange(row, {}));
  }
  return row.empty() ? html : html + report::side_by_side({row.front(), {}});
}

}  // namespace

Result attitude_summary(const AttitudeScenario& scenario, std::span<const AttitudeFit> fits) {
  Result result{{{"frame", reference_of(scenario)}, {"attitudes", Json::array()}}};
  for (const AttitudeFit& fit : fits) {
    if (!fit.failure.empty()) continue;
    const Eigen::Matrix3d& axes = fit.reference_from_lander;
    Json json{{"time_utc", fit.time.iso(TimeScale::utc)},
              {"x_axis", json_of(axes.col(0))},
              {"z_axis", json_of(axes.col(2))},
              {"sigma_deg", json_of(sigmas_deg(fit))},
              {"covariance_rad2", json_of(fit.covariance_rad2)},
              {"residual_sigmas", fit.residual_sigmas},
              {"ambiguous", fit.rival_rad.has_value()}};
    result.text += fmt::format("{}: {{x_axis: [{}], z_axis: [{}]}} in the {} frame, ± {} deg",
                               fit.time.iso(TimeScale::utc, 0), vector_cells(axes.col(0), 4),
                               vector_cells(axes.col(2), 4), reference_of(scenario),
                               internal::significant(degrees(fit.weakest_sigma_rad), 2));
    if (scenario.spin) {
      json.update(
          {{"spin_period_s", period_s(fit).first}, {"sigma_spin_period_s", period_s(fit).second}});
      result.text += "; period " + spin_period_text(fit) + " s";
    }
    result.text += '\n';
    result.json["attitudes"].push_back(json);
  }
  if (result.json["attitudes"].empty())
    result.no_result_reason =
        fits.size() == 1 ? fits.front().failure : "no window gives an attitude";
  return result;
}

void write_attitudes(const std::filesystem::path& folder, const AttitudeScenario& scenario,
                     std::span<const AttitudeFit> fits, std::span<const std::string> warnings) {
  internal::AtomicFile attitudes(folder / "attitudes.csv");
  internal::AtomicFile readings(folder / "readings.csv");
  write_attitude_tables(attitudes.stream(), readings.stream(), scenario, fits);

  report::Html page;
  for (const std::string& warning : warnings)
    page += report::notice(report::Severity::warning, warning);
  std::vector<report::Row> rows;
  for (const AttitudeFit& fit : fits) {
    if (!fit.failure.empty()) continue;
    rows.push_back(
        {fit.time.iso(TimeScale::utc, 0), vector_text(fit.reference_from_lander.col(0), 3),
         vector_text(fit.reference_from_lander.col(2), 3), vector_text(sigmas_deg(fit), 1),
         spin_period_text(fit), fmt::format("{:.2f}", fit.residual_sigmas)});
  }
  page += report::section(fmt::format("The lander's axes in the {} frame", reference_of(scenario)),
                          rows.empty()
                              ? report::notice(report::Severity::failure, fits.front().failure)
                              : report::table({"Time (UTC)", "x axis", "z axis", "Sigmas (deg)",
                                               "Spin period (s)", "Residual (sigmas)"},
                                              rows));
  report::Report(folder / "report.html", "Attitude", scenario.body.name)
      .finish(page + report::section("Readings", channel_plots(fits)));
  attitudes.commit();
  readings.commit();
}

}  // namespace cometnav::cli
