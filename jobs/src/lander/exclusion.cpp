#include "cometnav/jobs/exclusion.hpp"

#include <cmath>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/internal/exclusion_figures.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "files/table_files.hpp"
#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

void write_exclusion_tables(std::ostream& facets, std::ostream& candidates,
                            const ExclusionMap& map) {
  facets << "# cometnav exclusion version "
            "1\nface,x_m,y_m,z_m,excluded_by,latitude_deg,longitude_deg\n";
  for (const ExclusionMap::Facet& facet : map.facets) {
    facets << fmt::format("{},{},{},{}\n", facet.face, vector_cells(facet.centre_m, 2),
                          layer_names(facet.excluded_by), latitude_cells(facet.centre_m));
  }
  candidates << "# cometnav sites version 1\nrank,name,x_m,y_m,z_m,score,excluded_by,to_allowed_m";
  for (const std::size_t layer : layers_in(map.layers))
    candidates << ',' << layer_name(layer) << "_share";
  candidates << ",latitude_deg,longitude_deg";
  int rank = 0;
  for (const ExclusionMap::Candidate& one : map.candidates) {
    candidates << fmt::format(
        "\n{},{},{},{:.4f},{},{}", ++rank, internal::csv_cell(one.site.name),
        vector_cells(one.site.position_m, 2), one.score, layer_names(one.excluded_by),
        std::isfinite(one.to_allowed_m) ? fmt::format("{:.1f}", one.to_allowed_m) : "");
    for (const std::size_t layer : layers_in(map.layers))
      candidates << fmt::format(",{:.4f}", one.shares.at(layer));
    candidates << ',' << latitude_cells(one.site.position_m);
  }
  candidates << '\n';
}

ExclusionResult map_lander_exclusions(const ExclusionJob& job, Monitor& monitor) {
  SiteScenario scenario = read_site_scenario(job.scenario);
  warn_of_unused(scenario, std::string(ground_evidence_sections) + " candidates", monitor);
  if (!job.candidates.empty()) {
    for (const NamedSite& site : read_sites(job.candidates, scenario.body))
      scenario.candidates.push_back(site);
  }
  const RayCaster surface(load_mesh(scenario.body, monitor, {.allow_open = true}));
  ExclusionResult result{
      {},
      scenario,
      surface,
      map_exclusions(scenario, surface, {job.step_s, job.light_margin_s, job.link_margin_s})};
  if (facets_left_by(result.map, result.map.layers) == 0)
    result.no_result_reason =
        "no facet meets all the evidence: see what each layer leaves, and try a margin";
  return result;
}

}  // namespace

Declaration declare(ExclusionJob& job) {
  return {"lander exclusion",
          "Map where the lander cannot be, from its light, links and ranges",
          {scenario_option(job.scenario, "A YAML file with the evidence and a search area"),
           {"candidates", &job.candidates, "CSV",
            "Sites to score: x_m, y_m, z_m or latitude_deg, longitude_deg"},
           Option("light_margin_s", &job.light_margin_s, "S",
                  "Taken off each end of the intervals of light and dark (default {})")
               .at_least(0),
           Option("link_margin_s", &job.link_margin_s, "S",
                  "Taken off each end of the radio windows (default {})")
               .at_least(0),
           Option("step_s", &job.step_s, "S", "Between the samples of an interval (default {})")
               .at_least(1e-3)}};
}

ExclusionResult run(const ExclusionJob& job, Observer& observer) {
  return monitored(job, observer, map_lander_exclusions);
}

void write_tables(const ExclusionResult& result, TableSink& tables) {
  std::ostream& facets = tables.open("exclusion");
  std::ostream& candidates = tables.open("sites");
  write_exclusion_tables(facets, candidates, result.map);
}

void write(const ExclusionResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  const Mesh& mesh = result.surface.mesh();
  write_ply(folder / "exclusion.ply", mesh, 1, map_colours(mesh, result.map, result.map.layers));
}

Summary summarise(const ExclusionResult& result, const std::filesystem::path& folder) {
  const ExclusionMap& map = result.map;
  const std::ptrdiff_t allowed = facets_left_by(map, map.layers);
  Summary summary{{{"facets", map.facets.size()}, {"allowed", allowed}},
                  fmt::format("{} of {} facets stay\n", allowed, map.facets.size())};
  for (const std::size_t layer : layers_in(map.layers)) {
    const std::ptrdiff_t left = facets_left_by(map, LayerSet().set(layer));
    summary.json["allowed_by_layer"][layer_name(layer)] = left;
    summary.text += fmt::format("  {:<9} alone leaves {}\n", layer_name(layer), left);
  }
  for (const ExclusionMap::Candidate& one : map.candidates) {
    summary.json["candidates"].push_back(
        {{"name", one.site.name},
         {"score", one.score},
         {"excluded_by", layer_names(one.excluded_by)},
         {"to_allowed_m", std::isfinite(one.to_allowed_m) ? Json(one.to_allowed_m) : Json()},
         {"place_m", json_of(one.place_m)}});
    if (summary.json["candidates"].size() > most_candidates_shown) continue;
    summary.text += fmt::format(
        "{}: score {:.3f}, {}\n", one.site.name, one.score,
        one.excluded_by.none() ? "stays" : "excluded by " + layer_names(one.excluded_by));
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
