#include "cometnav/jobs/summary.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {
namespace {

std::string scaling_of(const GroupFit& group) {
  if (group.largest_sigma_scale > group.sigma_scale)
    return fmt::format(" once they are scaled by up to {}",
                       internal::significant(group.largest_sigma_scale, 3));
  return group.sigma_scale == 1 ? ""
                                : fmt::format(" once they are scaled by {}",
                                              internal::significant(group.sigma_scale, 3));
}

void summarise_residuals(const OrbitSolution& solution, Summary& summary) {
  summary.json["residuals"] = Json::array();
  for (const ResidualSeries& series : residual_series(solution)) {
    const std::string group = group_name(solution, series.group);
    const GroupFit fit =
        series.group < solution.groups.size() ? solution.groups[series.group] : GroupFit();
    summary.json["residuals"].push_back({{"group", group},
                                         {"type", series.name},
                                         {"unit", series.unit},
                                         {"used", series.used.size()},
                                         {"edited", series.edited.size()},
                                         {"mean", series.mean},
                                         {"rms", series.rms},
                                         {"normalised_rms", series.normalised_rms},
                                         {"sigma_scale", fit.sigma_scale},
                                         {"largest_sigma_scale", fit.largest_sigma_scale}});
    summary.text += fmt::format(
        "Residuals of {}, {}: {} {} rms, {:.2f} sigmas{}; {} used, {} edited\n", group, series.name,
        internal::significant(series.rms, 3), series.unit, series.normalised_rms, scaling_of(fit),
        series.used.size(), series.edited.size());
  }
}

void summarise_parameters(const OrbitSolution& solution, Summary& summary) {
  constexpr std::size_t most_lines = 40;
  Json& listed = summary.json["parameters"] = Json::object();
  for (const ParameterEstimate& each : solution.parameters) {
    if (!is_headline(each) || each.role != Role::solved) continue;
    listed[each.name] = {{"value", each.value}, {"sigma", each.sigma}, {"unit", each.unit}};
    if (listed.size() > most_lines) continue;
    summary.text += fmt::format("  {:<24} {:>14} +- {} {}\n", each.name,
                                rounded_to_sigma(each.value, each.sigma),
                                internal::significant(each.sigma, 2), each.unit);
  }
  if (const std::size_t shown = std::min(listed.size(), most_lines);
      solution.parameters.size() > shown)
    summary.text +=
        fmt::format("  and {} more in parameters.csv\n", solution.parameters.size() - shown);
}

Json json_of_suspects(const OrbitSolution& solution) {
  Json list = Json::array();
  for (const Suspect& suspect : solution.suspects) {
    list.push_back({{"kind", name_of(suspect.kind)},
                    {"log_odds", suspect.log_odds},
                    {"evident", suspect.is_evident},
                    {"size", json_of(suspect.size)},
                    {"sigma", json_of(suspect.sigma)},
                    {"description", suspect.description},
                    {"remedy", suspect.remedy}});
  }
  return list;
}

}  // namespace

Summary summarise(const OdResult& result, const std::filesystem::path& folder) {
  const OrbitSolution& solution = result.solution;
  Summary summary;
  summary.json = {{"solution", name_of(solution.status)},
                  {"iterations", solution.iterations},
                  {"arcs", solution.arcs},
                  {"largest_gap_m", solution.largest_gap_m}};
  summary.text = fmt::format("Solution: {}; iterations: {}; arcs: {}\n", name_of(solution.status),
                             solution.iterations, solution.arcs);
  summarise_residuals(solution, summary);
  summary.json["suspects"] = json_of_suspects(solution);
  if (solution.found()) summarise_parameters(solution, summary);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
