#include "cometnav/jobs/covariance.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "orbit/page.hpp"

namespace cometnav::report {
namespace {

using Forecasts = std::vector<const ScheduleForecast*>;

std::string sigma_text(double sigma) {
  return std::isfinite(sigma) ? internal::significant(sigma, 3) : "";
}

Html schedules_table(const CovarianceResult& result) {
  std::vector<Row> rows;
  for (const auto& [name, yield, run, forecast] : result.schedules) {
    Row& row =
        rows.emplace_back(Row{name, std::to_string(yield.frames), std::to_string(yield.sightings),
                              std::to_string(yield.other_measurements)});
    if (const OrbitSolution& orbit = forecast.orbit; orbit.found()) {
      const OrbitPoint::Covariance& end = orbit.trajectory.back().covariance;
      row.insert(row.end(),
                 {sigma_text(typical_position_sigma_m(orbit)),
                  sigma_text(position_sigma_m(last_fitted_point(orbit).covariance)),
                  sigma_text(position_sigma_m(end)), sigma_text(1e3 * velocity_sigma_m_s(end))});
    }
    row.resize(8);
  }
  return table({"Schedule", "Frames", "Sightings", "Others", "Along the arc (m)",
                "At its last measurement (m)", "At the end (m)", "At the end (mm/s)"},
               rows);
}

std::vector<double> sigmas_along(const OrbitSolution& orbit,
                                 OrbitPoint::Covariance OrbitPoint::*which,
                                 double (*sigma_of)(const OrbitPoint::Covariance&),
                                 double factor = 1) {
  std::vector<double> sigmas;
  for (const OrbitPoint& point : orbit.trajectory)
    sigmas.push_back(factor * sigma_of(point.*which));
  return sigmas;
}

Html comparison_plots(const Forecasts& forecasts) {
  const Axis time{.time_origin = forecasts.front()->forecast.orbit.trajectory.front().time};
  Plot position(time, {.label = "Position (m)", .log = true});
  Plot velocity(time, {.label = "Velocity (mm/s)", .log = true});
  for (const ScheduleForecast* each : forecasts) {
    const OrbitSolution& orbit = each->forecast.orbit;
    position.line(seconds_of(orbit), sigmas_along(orbit, &OrbitPoint::covariance, position_sigma_m),
                  {each->name});
    velocity.line(seconds_of(orbit),
                  sigmas_along(orbit, &OrbitPoint::covariance, velocity_sigma_m_s, 1e3),
                  {each->name});
  }
  return figure(side_by_side({position.html(), velocity.html()}),
                "One sigma, in three dimensions, once all of a schedule's measurements are in.");
}

Html shares_figure(const ScheduleForecast& each) {
  const OrbitSolution& orbit = each.forecast.orbit;
  const std::vector<double> seconds = seconds_of(orbit);
  const std::vector<double> whole_m =
      sigmas_along(orbit, &OrbitPoint::covariance, position_sigma_m);
  const std::vector<double> filter_m =
      sigmas_along(orbit, &OrbitPoint::filter_covariance, position_sigma_m);
  Plot plot({.time_origin = orbit.trajectory.front().time},
            {.label = "Position (m)", .log = true, .min = std::ranges::min(whole_m) / 100});
  plot.line(seconds, whole_m, {"all", Colour::grey, true}).line(seconds, filter_m, {"filter"});
  const auto last = static_cast<std::size_t>(&last_fitted_point(orbit) - orbit.trajectory.data());
  const auto row_of = [&](const std::string& name, const std::vector<double>& sigmas_m) {
    return Row{name, sigma_text(sigmas_m[last]), sigma_text(sigmas_m.back()),
               fmt::format("{:.0f}", 100 * std::pow(sigmas_m.back() / whole_m.back(), 2))};
  };
  std::vector<Row> rows{row_of("filter", filter_m)};
  for (const ErrorShare& share : each.forecast.shares) {
    plot.line(seconds, share.position_m, {share.name});
    rows.push_back(row_of(share.name, share.position_m));
  }
  return heading(each.name) +
         side_by_side({plot.html(), table({"Source", "Last (m)", "End (m)", "End (%)"}, rows)});
}

Html parameter_sigmas_table(const Forecasts& forecasts) {
  Row header{"Parameter", "Unit", "A priori"};
  std::vector<Row> rows;
  std::map<std::string, std::size_t> row_named;
  for (const ScheduleForecast* each : forecasts) {
    for (const ParameterEstimate& parameter : each->forecast.orbit.parameters) {
      if (!is_headline(parameter) || parameter.role != Role::solved) continue;
      const auto [entry, is_new] = row_named.try_emplace(parameter.name, rows.size());
      if (is_new) {
        rows.push_back({parameter.name, parameter.unit, sigma_text(parameter.apriori_sigma)});
        rows.back().resize(3 + forecasts.size());
      }
      rows[entry->second][header.size()] = sigma_text(parameter.sigma);
    }
    header.emplace_back(each->name);
  }
  return table(header, rows);
}

}  // namespace

void write_report(const CovarianceResult& result, const std::filesystem::path& folder) {
  Forecasts forecasts;
  for (const ScheduleForecast& each : result.schedules) {
    if (each.forecast.orbit.found()) forecasts.push_back(&each);
  }
  Html notices = failure_and_warnings(result);
  if (result.assumes_unknowns)
    notices += notice(
        Severity::note,
        "The run has no solve_for or consider, so the errors are those that navigate assumes.");
  Report page(folder / "report.html", "Covariance analysis",
              result.schedules.front().run.body_name);
  page.append(section("Schedules", schedules_table(result) +
                                       (forecasts.empty() ? Html() : comparison_plots(forecasts))));
  if (!forecasts.empty()) {
    Html shares = paragraph(
        "The filter's share is that of the measurements and of all that is solved for. Each other "
        "is of "
        "a considered error. They add in quadrature. The tables give them at the last measurement "
        "and at the end, and as shares of the variance.");
    for (const ScheduleForecast* each : forecasts) shares += shares_figure(*each);
    page.append(section("Where the error comes from", shares) +
                section("Sigmas of the parameters", parameter_sigmas_table(forecasts)) +
                path_section(forecasts.front()->run, forecasts.front()->forecast.orbit));
  }
  page.finish(notices);
}

}  // namespace cometnav::report
