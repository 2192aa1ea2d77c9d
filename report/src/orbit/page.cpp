#include "orbit/page.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "html/report.hpp"

namespace cometnav::report {
namespace {

Html orbit_key_figures(const OrbitSolution& solution) {
  std::size_t used = 0;
  std::size_t edited = 0;
  for (const GroupFit& group : solution.groups) {
    used += group.used;
    edited += group.edited;
  }
  double squares = 0;
  double count = 0;
  for (const Residual& residual : solution.residuals) {
    if (residual.edited) continue;
    squares += std::pow(residual.value / residual.sigma, 2);
    ++count;
  }
  double scale = 1;
  for (const GroupFit& group : solution.groups) scale = std::max(scale, group.largest_sigma_scale);
  std::vector<Tile> figures{
      {"Iterations", std::to_string(solution.iterations), name_of(solution.status)},
      {"Measurements", std::to_string(used), fmt::format("{} more edited", edited)},
      {"Residuals", count > 0 ? fmt::format("{:#.3g}", std::sqrt(squares / count)) : "none",
       scale > 1 ? fmt::format("rms, in sigmas scaled by up to {}", internal::significant(scale, 3))
                 : "rms, in sigmas"},
      {"Arcs", std::to_string(solution.arcs),
       solution.arcs > 1
           ? fmt::format("largest gap {} m", internal::significant(solution.largest_gap_m, 2))
           : ""}};
  if (solution.status != OrbitStatus::converged || solution.trajectory.empty())
    return tiles(figures);
  figures.push_back(
      {"Position",
       fmt::format("{} m", internal::significant(typical_position_sigma_m(solution), 3)),
       "median 1-sigma, 3D"});
  const auto gm = std::ranges::find(solution.parameters, "gm", &ParameterEstimate::name);
  if (gm != solution.parameters.end() && gm->role == Role::solved) {
    figures.push_back(
        {"GM", rounded_to_sigma(gm->value, gm->sigma),
         fmt::format("\u00B1 {} m\u00B3/s\u00B2", internal::significant(gm->sigma, 2))});
  }
  return tiles(figures);
}

Html suspects_section(const OrbitSolution& solution) {
  if (solution.suspects.empty()) return {};
  std::vector<Row> rows;
  for (const Suspect& suspect : solution.suspects) {
    rows.push_back({suspect.is_evident ? strong("yes") : Html("no"),
                    fmt::format("{:.1f}", suspect.log_odds), suspect.description,
                    suspect.is_evident ? code(suspect.remedy) : Html()});
  }
  return section(
      "Tests of the model",
      paragraph(
          "Each usual fault is fitted to the residuals alone. Log odds above 4 make it evident. "
          "One that the run already solves for or considers has low odds, whatever its size.") +
          table({"Evident", "Log odds", "The data's best guess", "To solve for it"}, rows));
}

std::string orbit_subtitle(const OrbitRun& run, const OrbitSolution& solution) {
  if (solution.residuals.empty()) return run.body_name;
  return fmt::format("{}{}{} to {} UTC", run.body_name, run.body_name.empty() ? "" : ", ",
                     solution.residuals.front().time.iso(TimeScale::utc, 0),
                     solution.residuals.back().time.iso(TimeScale::utc, 0));
}

}  // namespace

void write_orbit_page(const OdResult& result, const std::filesystem::path& folder,
                      const Html& more) {
  const OrbitRun& run = result.run;
  const OrbitSolution& solution = result.solution;
  Report page(folder / "report.html",
              solution.found() ? "Orbit determination" : "Orbit determination: no solution",
              orbit_subtitle(run, solution));
  page.append(more);
  page.append(residuals_section(solution) + suspects_section(solution));
  if (solution.found()) {
    page.append(path_section(run, solution) + envelopes_section(solution) +
                elements_section(solution) + accelerations_section(solution) +
                manoeuvres_section(solution) + parameters_section(solution) +
                processes_section(solution) + correlations_section(solution.saved));
  }
  Html notices;
  if (!solution.found()) {
    notices =
        notice(Severity::failure, solution.reason) +
        paragraph("Any residuals below are those of the last estimate. No orbit was written.");
  }
  notices += warning_notices(run.warnings) + warning_notices(solution.warnings);
  page.finish(orbit_key_figures(solution) + notices);
}

void write_navigation_page(const NavigatedOrbit& orbit, const std::filesystem::path& folder,
                           const Html& more) {
  Html notes;
  for (const std::string& note : orbit.notes) notes += notice(Severity::note, note);
  write_orbit_page(orbit, folder, notes + more);
}

void write_report(const OdResult& result, const std::filesystem::path& folder) {
  write_orbit_page(result, folder, {});
}

void write_report(const NavigateResult& result, const std::filesystem::path& folder) {
  write_report(result.landmarks, folder / "landmarks");
  if (result.orbit) write_navigation_page(*result.orbit, folder, {});
}

}  // namespace cometnav::report
