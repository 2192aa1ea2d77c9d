#include "cometnav/lander/attitude.hpp"

#include <algorithm>
#include <cmath>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/attitude_figures.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/lander_attitude.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/scenario.hpp"

#include "core/refusal.hpp"
#include "files/table_files.hpp"
#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

constexpr double poorly_known_rad = radians(20);
constexpr double most_windows = 10'000;

void warn_of_doubts(const AttitudeFit& fit, bool is_one_of_many, Monitor& monitor) {
  const std::string when = is_one_of_many ? fit.time.iso(TimeScale::utc, 0) + ": " : "";
  if (!fit.failure.empty()) {
    if (is_one_of_many) monitor.warn(when + fit.failure);
    return;
  }
  if (fit.weakest_sigma_rad > poorly_known_rad) {
    monitor.warn(when + "the readings hardly fix the turn about " +
                 vector_text(fit.weakest_axis, 3) +
                 "; a longer span, the magnetometer or a known spin axis would");
  }
  if (fit.rival_rad)
    monitor.warn(fmt::format("{}another attitude or spin, {:.0f} degrees away, fits about as well",
                             when, degrees(*fit.rival_rad)));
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
        scenario.spin
            ? fmt::format("{:.3f},{:.3f}", spin_period_s(fit).first, spin_period_s(fit).second)
            : ",");
    for (const AttitudeFit::Residual& one : fit.residuals) {
      readings << fmt::format("{},{},{:.6g},{:.6g},{}\n", one.time.iso(TimeScale::utc),
                              internal::csv_cell(one.channel), one.measured, one.fitted,
                              reading_use_names.at(static_cast<std::size_t>(one.use)));
    }
  }
}

LanderAttitudeResult fit_windows(const LanderAttitudeJob& job, Monitor& monitor) {
  LanderAttitudeResult result{.scenario = read_attitude_scenario(job.scenario)};
  warn_of_unused(result.scenario, "panels currents magnetometer spin", monitor);
  std::vector<AttitudeFit>& fits = result.fits;
  const Interval span = result.scenario.span();
  const double length_s = span.end - span.start;
  const double window_s = job.window_s.value_or(INFINITY);
  if (const double least_s = std::max(1.0, length_s / most_windows); window_s < least_s)
    reject_option("window_s", fmt::format("{}", window_s), fmt::format("{} or more", least_s));
  const int windows = std::max(1, static_cast<int>(std::lround(length_s / window_s)));
  Progress progress(monitor, "windows", windows);
  for (int k = 0; k < windows; ++k, progress.advance()) {
    // A reading on the border of two windows goes to the later.
    const Epoch end =
        k + 1 == windows ? span.end : span.start + length_s * (k + 1) / windows - 1e-6;
    fits.push_back(fit_attitude(result.scenario, {span.start + length_s * k / windows, end}));
    warn_of_doubts(fits.back(), windows > 1, monitor);
  }
  if (std::ranges::none_of(fits, [](const AttitudeFit& fit) { return fit.failure.empty(); }))
    result.no_result_reason = windows == 1 ? fits.front().failure : "no window gives an attitude";
  return result;
}

}  // namespace

Declaration declare(LanderAttitudeJob& job) {
  return {"lander attitude",
          "Find the lander's attitude from its panels' currents or its magnetometer",
          {scenario_option(job.scenario, "A YAML file with currents and panels, or a magnetometer"),
           {"window_s", &job.window_s, "S",
            "Fit windows of about this length, each on its own (default: one)"}}};
}

LanderAttitudeResult run(const LanderAttitudeJob& job, Observer& observer) {
  return monitored(job, observer, fit_windows);
}

void write_tables(const LanderAttitudeResult& result, TableSink& tables) {
  std::ostream& attitudes = tables.open("attitudes");
  std::ostream& readings = tables.open("readings");
  write_attitude_tables(attitudes, readings, result.scenario, result.fits);
}

void write(const LanderAttitudeResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const LanderAttitudeResult& result, const std::filesystem::path& folder) {
  const AttitudeScenario& scenario = result.scenario;
  Summary summary{{{"frame", reference_of(scenario)}, {"attitudes", Json::array()}}};
  for (const AttitudeFit& fit : result.fits) {
    if (!fit.failure.empty()) continue;
    const Eigen::Matrix3d& axes = fit.reference_from_lander;
    Json json{{"time_utc", fit.time.iso(TimeScale::utc)},
              {"x_axis", json_of(axes.col(0))},
              {"z_axis", json_of(axes.col(2))},
              {"sigma_deg", json_of(sigmas_deg(fit))},
              {"covariance_rad2", json_of(fit.covariance_rad2)},
              {"residual_sigmas", fit.residual_sigmas},
              {"ambiguous", fit.rival_rad.has_value()}};
    summary.text += fmt::format("{}: {{x_axis: [{}], z_axis: [{}]}} in the {} frame, ± {} deg",
                                fit.time.iso(TimeScale::utc, 0), vector_cells(axes.col(0), 4),
                                vector_cells(axes.col(2), 4), reference_of(scenario),
                                internal::significant(degrees(fit.weakest_sigma_rad), 2));
    if (scenario.spin) {
      json.update({{"spin_period_s", spin_period_s(fit).first},
                   {"sigma_spin_period_s", spin_period_s(fit).second}});
      summary.text += "; period " + spin_period_text(fit) + " s";
    }
    summary.text += '\n';
    summary.json["attitudes"].push_back(json);
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
