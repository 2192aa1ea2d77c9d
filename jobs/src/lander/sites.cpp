#include <ostream>

#include <fmt/format.h>

#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/site_choice.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"
#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

constexpr const char* ranking_columns =
    "score,good_share,mean_slope_deg,roughness_deg,reachable,slope_deg,daylight_share,link_share";

LanderSitesResult rank_landing_sites(const LanderSitesJob& job, Monitor& monitor) {
  SiteScenario scenario = read_site_scenario(job.scenario);
  warn_of_unused(scenario, "search_area antenna", monitor);
  const Interval span = stated_span(scenario, job.from, job.to);
  if (!scenario.sun) monitor.warn("with no `sun`, daylight does not count");
  if (!scenario.orbiter) monitor.warn("with no `orbiter`, links do not count");
  const RayCaster surface(load_mesh(scenario.body, monitor));
  const FlightModel model{
      surface, scenario.body.required_rotation(),
      make_gravity_field(scenario.body, surface.mesh(), {GravityModel::fast, 1e-3})};
  SiteRanking ranking =
      rank_sites(model, scenario, span,
                 {job.ellipse_m, radians(job.most_slope_deg), job.least_daylight, job.least_link,
                  arrival_limits(job.arrival), job.release_distance_m, job.sites});
  LanderSitesResult result{{}, std::move(scenario), surface, std::move(ranking)};
  if (result.ranking.best.empty())
    result.no_result_reason =
        "no ground within reach meets the limits on slope, daylight and links";
  return result;
}

std::string ranking_cells(const SiteRanking::Facet& facet) {
  return fmt::format("{},{:.4f},{:.4f},{:.2f},{:.2f},{:d},{:.2f},{},{}",
                     place_cells(facet.centre_m), facet.score, facet.good_share,
                     degrees(facet.mean_slope_rad), degrees(facet.roughness_rad),
                     facet.is_reachable, degrees(facet.slope_rad),
                     number_or_blank(facet.daylight_share), number_or_blank(facet.link_share));
}

}  // namespace

Declaration declare(LanderSitesJob& job) {
  const Options own{
      scenario_option(job.scenario, "A YAML file with the body, the orbiter and the Sun"),
      {"from", &job.from, "UTC",
       "The start of the time on the ground (default: that of the track)"},
      {"to", &job.to, "UTC", "Its end (default: that of the track)"},
      Option("ellipse_m", &job.ellipse_m, "M",
             "The landing ellipse's greater half axis (default: a tenth of the radius)")
          .within(1e-2, 1e7),
      Option("most_slope_deg", &job.most_slope_deg, "DEG",
             "Against gravity and the spin (default {})")
          .within(0, 180),
      Option("least_daylight", &job.least_daylight, "SHARE", "Of the time (default {})")
          .within(0, 1),
      Option("least_link", &job.least_link, "SHARE",
             "Of the time, with the orbiter in touch (default {})")
          .within(0, 1),
      Option("release_distance_m", &job.release_distance_m, "M",
             "From the centre (default: the orbiter's)")
          .within(1e-2, 1e9),
      Option("sites", &job.sites, "N", "How many to list (default {})").within(1, 1000)};
  return {"lander sites",
          "Rank the surface for a landing, by slope, roughness, light, links and reach",
          own + options_of(job.arrival)};
}

LanderSitesResult run(const LanderSitesJob& job, Observer& observer) {
  return monitored(job, observer, rank_landing_sites);
}

void write_tables(const LanderSitesResult& result, TableSink& tables) {
  const SiteRanking& ranking = result.ranking;
  std::ostream& facets = tables.open("ranking");
  facets << fmt::format("# cometnav ranking version 1\nface,{},{}\n", place_columns,
                        ranking_columns);
  for (const SiteRanking::Facet& facet : ranking.facets)
    facets << fmt::format("{},{}\n", facet.face, ranking_cells(facet));
  std::ostream& sites = tables.open("sites");
  sites << fmt::format("# cometnav landing sites version 1\nname,{},{}\n", place_columns,
                       ranking_columns);
  for (std::size_t k = 0; k < ranking.best.size(); ++k)
    sites << fmt::format("site {},{}\n", k + 1, ranking_cells(ranking.facets[ranking.best[k]]));
}

void write(const LanderSitesResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const LanderSitesResult& result, const std::filesystem::path& folder) {
  const SiteRanking& ranking = result.ranking;
  Summary summary{
      {{"facets", ranking.facets.size()},
       {"ellipse_m", ranking.ellipse_m},
       {"most_impact_m_s", ranking.most_impact_m_s},
       {"release_distance_m", ranking.release_distance_m},
       {"sites", Json::array()}},
      fmt::format("{} facets, for a circle of {:.0f} m in radius and a release at {:.0f} m\n",
                  ranking.facets.size(), ranking.ellipse_m, ranking.release_distance_m)};
  for (const std::size_t index : ranking.best) {
    const SiteRanking::Facet& facet = ranking.facets[index];
    Json json = json_of_place(facet.centre_m);
    json.update({{"score", facet.score},
                 {"good_share", facet.good_share},
                 {"mean_slope_deg", degrees(facet.mean_slope_rad)},
                 {"roughness_deg", degrees(facet.roughness_rad)}});
    summary.json["sites"].push_back(json);
    summary.text += fmt::format("{:3}. score {:.3f}, {:.0f} % good, mean slope {:.0f} deg, at {}\n",
                                summary.json["sites"].size(), facet.score, 100 * facet.good_share,
                                degrees(facet.mean_slope_rad), place_text(facet.centre_m));
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
