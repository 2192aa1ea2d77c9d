#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/covariance.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

std::string schedule_folder(std::size_t index) {
  return fmt::format("schedule_{}", index + 1);
}

void write_schedules_csv(const CovarianceResult& result, std::ostream& stream) {
  stream
      << "# cometnav schedules version 1\n"
         "schedule,frames,frames_with_landmarks,frames_with_centre,sightings,other_measurements,"
         "typical_sigma_m,last_utc,last_sigma_m,last_sigma_m_s,end_utc,end_sigma_m,end_sigma_m_s\n";
  for (const auto& [name, yield, run, forecast] : result.schedules) {
    stream << fmt::format("{},{},{},{},{},{},", internal::csv_cell(name), yield.frames,
                          yield.frames_with_landmarks, yield.frames_with_centre, yield.sightings,
                          yield.other_measurements);
    if (!forecast.orbit.found()) {
      stream << ",,,,,,\n";
      continue;
    }
    stream << number_or_blank(typical_position_sigma_m(forecast.orbit));
    for (const OrbitPoint* point :
         {&last_fitted_point(forecast.orbit), &forecast.orbit.trajectory.back()}) {
      stream << fmt::format(",{},{:.6g},{:.6g}", point->time.iso(TimeScale::utc),
                            position_sigma_m(point->covariance),
                            velocity_sigma_m_s(point->covariance));
    }
    stream << '\n';
  }
}

void write_sigmas_csv(const CovarianceResult& result, std::ostream& stream) {
  stream << "# cometnav sigmas version 1\n"
            "schedule,time_utc,predicted,position_m,radial_m,transverse_m,normal_m,velocity_m_s,"
            "radial_m_s,transverse_m_s,normal_m_s\n";
  for (const ScheduleForecast& each : result.schedules) {
    for (const OrbitPoint& point : each.forecast.orbit.trajectory) {
      stream << fmt::format("{},{},{:d},{:.6g},{:.6g},{:.6g},{:.6g}\n",
                            internal::csv_cell(each.name), point.time.iso(TimeScale::utc),
                            point.predicted, position_sigma_m(point.covariance),
                            fmt::join(orbit_axis_sigmas(point, point.covariance, 0), ","),
                            velocity_sigma_m_s(point.covariance),
                            fmt::join(orbit_axis_sigmas(point, point.covariance, 3), ","));
    }
  }
}

void write_shares_csv(const CovarianceResult& result, std::ostream& stream) {
  stream << "# cometnav shares version 1\nschedule,source,time_utc,position_m,velocity_m_s\n";
  for (const ScheduleForecast& each : result.schedules) {
    const std::vector<OrbitPoint>& points = each.forecast.orbit.trajectory;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const std::string stamp = points[k].time.iso(TimeScale::utc);
      const auto add = [&](std::string_view source, double position_m, double velocity_m_s) {
        stream << fmt::format("{},{},{},{:.6g},{:.6g}\n", internal::csv_cell(each.name),
                              internal::csv_cell(source), stamp, position_m, velocity_m_s);
      };
      add("filter", position_sigma_m(points[k].filter_covariance),
          velocity_sigma_m_s(points[k].filter_covariance));
      for (const ErrorShare& share : each.forecast.shares)
        add(share.name, share.position_m[k], share.velocity_m_s[k]);
    }
  }
}

void write_forecast_parameters_csv(const CovarianceResult& result, std::ostream& stream) {
  stream << "# cometnav parameter sigmas version 1\n"
            "schedule,name,value,unit,role,apriori_sigma,sigma,filter_sigma\n";
  for (const ScheduleForecast& each : result.schedules) {
    for (const ParameterEstimate& parameter : each.forecast.orbit.parameters) {
      if (!is_headline(parameter)) continue;
      stream << fmt::format(
          "{},{},{},{},{},{},{},{}\n", internal::csv_cell(each.name),
          internal::csv_cell(parameter.name), parameter.value, internal::csv_cell(parameter.unit),
          name_of(parameter.role), number_or_blank(parameter.apriori_sigma),
          number_or_blank(parameter.sigma), number_or_blank(parameter.filter_sigma));
    }
  }
}

Json json_of_sigmas(const OrbitPoint& point) {
  return {{"time_utc", point.time.iso(TimeScale::utc)},
          {"position_sigma_m", position_sigma_m(point.covariance)},
          {"velocity_sigma_m_s", velocity_sigma_m_s(point.covariance)}};
}

Json json_of_schedule(const ScheduleForecast& each) {
  const OrbitSolution& orbit = each.forecast.orbit;
  Json json{{"name", each.name},
            {"frames", each.yield.frames},
            {"sightings", each.yield.sightings},
            {"other_measurements", each.yield.other_measurements}};
  if (!orbit.found()) {
    json["reason"] = orbit.reason;
    return json;
  }
  json["typical_position_sigma_m"] = typical_position_sigma_m(orbit);
  json["last_measurement"] = json_of_sigmas(last_fitted_point(orbit));
  json["end"] = json_of_sigmas(orbit.trajectory.back());
  Json& shares = json["end"]["shares_m"] = {
      {"filter", position_sigma_m(orbit.trajectory.back().filter_covariance)}};
  for (const ErrorShare& share : each.forecast.shares) shares[share.name] = share.position_m.back();
  Json& parameters = json["parameters"] = Json::object();
  for (const ParameterEstimate& parameter : orbit.parameters) {
    if (is_headline(parameter) && parameter.role == Role::solved)
      parameters[parameter.name] = {
          {"value", parameter.value}, {"sigma", parameter.sigma}, {"unit", parameter.unit}};
  }
  return json;
}

std::string line_of_schedule(const ScheduleForecast& each) {
  const OrbitSolution& orbit = each.forecast.orbit;
  if (!orbit.found()) return fmt::format("  {}: no orbit\n", each.name);
  return fmt::format(
      "  {}: {} m along the arc, {} m at its last measurement, {} m at {} UTC\n", each.name,
      internal::significant(typical_position_sigma_m(orbit), 3),
      internal::significant(position_sigma_m(last_fitted_point(orbit).covariance), 3),
      internal::significant(position_sigma_m(orbit.trajectory.back().covariance), 3),
      orbit.trajectory.back().time.iso(TimeScale::utc, 0));
}

}  // namespace

void write_tables(const CovarianceResult& result, TableSink& tables) {
  write_schedules_csv(result, tables.open("schedules"));
  write_sigmas_csv(result, tables.open("sigmas"));
  write_shares_csv(result, tables.open("shares"));
  write_forecast_parameters_csv(result, tables.open("parameters"));
}

void write(const CovarianceResult& result, const std::filesystem::path& folder,
           Observer& observer) {
  write_table_files(result, folder);
  for (std::size_t k = 0; k < result.schedules.size(); ++k) {
    const ScheduleForecast& each = result.schedules[k];
    if (!each.forecast.orbit.found()) continue;
    internal::AtomicFile table(folder / schedule_folder(k) / "trajectory.csv");
    write_trajectory_csv(each.run, each.forecast.orbit, table.stream());
    table.commit();
    write_orbit_files(folder / schedule_folder(k), result.kernel_ids, each.run, each.forecast.orbit,
                      observer);
  }
}

Summary summarise(const CovarianceResult& result, const std::filesystem::path& folder) {
  Summary summary;
  summary.text = "Sigmas of the position, in three dimensions:\n";
  for (const ScheduleForecast& each : result.schedules) {
    summary.json["schedules"].push_back(json_of_schedule(each));
    summary.text += line_of_schedule(each);
  }
  summary.json["assumes_unknowns"] = result.assumes_unknowns;
  if (result.assumes_unknowns)
    summary.text +=
        "The run has no solve_for or consider, so the errors are those that navigate assumes.\n";
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
