// The pages of `lander sites` and `lander release`.
#include "cometnav/jobs/site_choice.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/significant.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "lander/site_views.hpp"
#include "maps/legends.hpp"
#include "maps/six_views.hpp"

namespace cometnav::report {
namespace {

Html ranking_maps(const LanderSitesResult& result, const std::vector<NamedView>& views,
                  const ColourScale& scale, double (*value)(const SiteRanking::Facet&)) {
  const SiteRanking& ranking = result.ranking;
  std::vector<double> values(result.surface.mesh().faces.size(), NAN);
  for (const SiteRanking::Facet& facet : ranking.facets) values[facet.face] = value(facet);
  if (std::ranges::all_of(values, [](double each) { return std::isnan(each); })) return {};
  const std::vector<FaceColour> colours = scale.colours(values);
  std::vector<Html> figures;
  for (const auto& [caption, view] : views) {
    Picture picture = view.picture(colours);
    for (std::size_t k = 0; k < ranking.best.size(); ++k) {
      const Eigen::Vector3d& site_m = ranking.facets[ranking.best[k]].centre_m;
      if (!view.hidden(site_m))
        picture.marker(view.pixel(site_m), {Colour::purple})
            .label(view.pixel(site_m), std::to_string(k + 1), Colour::grey);
    }
    figures.push_back(figure(picture.html(), caption));
  }
  return section(scale.label, in_rows_of(3, figures) + legend_of(scale));
}

Html release_plot(const ReleaseSearch& search, const ReleaseTrial& best) {
  const Epoch origin = search.grid.front().flight.start.time;
  std::array<std::vector<double>, 4> series;
  for (const ReleaseTrial& trial : search.grid) {
    const std::size_t first = trial.worst_share <= 1 ? 2 : 0;
    series.at(first).push_back(trial.flight.start.time - origin);
    series.at(first + 1).push_back(trial.flight.duration_s() / hour_s);
  }
  return Plot({.time_origin = origin}, {.label = "Flight (h)", .min = 0}, {.height_px = 420})
      .scatter(series[0], series[1], {"beyond a limit", Colour::grey})
      .scatter(series[2], series[3], {"within the limits", Colour::green})
      .scatter(std::array{best.flight.start.time - origin},
               std::array{best.flight.duration_s() / hour_s}, {"the best", Colour::red})
      .html();
}

}  // namespace

void write_report(const LanderSitesResult& result, const std::filesystem::path& folder) {
  const SiteRanking& ranking = result.ranking;
  const auto percent = [](double share) {
    return std::isnan(share) ? "" : fmt::format("{:.0f}", 100 * share);
  };
  std::vector<Row> rows;
  for (const std::size_t index : ranking.best) {
    const SiteRanking::Facet& facet = ranking.facets[index];
    rows.push_back({std::to_string(rows.size() + 1), place_text(facet.centre_m),
                    fmt::format("{:.3f}", facet.score), percent(facet.good_share),
                    fmt::format("{:.0f}", degrees(facet.mean_slope_rad)),
                    fmt::format("{:.0f}", degrees(facet.roughness_rad)),
                    percent(facet.daylight_share), percent(facet.link_share)});
  }
  Report page(folder / "report.html", "Landing sites", result.scenario.body.name);
  page.append(section("The best sites", table({"Site", "Place", "Score", "Good (%)", "Slope (deg)",
                                               "Roughness (deg)", "Lit (%)", "Link (%)"},
                                              rows)));
  const std::vector<NamedView> views = views_along_axes(result.surface.mesh());
  using Each = const SiteRanking::Facet&;
  page.append(ranking_maps(result, views, {"Score, where within reach", 0, 1},
                           [](Each facet) { return facet.is_reachable ? facet.score : NAN; }) +
              ranking_maps(result, views, {"Slope (deg)", 0, 60},
                           [](Each facet) { return degrees(facet.slope_rad); }) +
              ranking_maps(result, views, {"Daylight (share)", 0, 1},
                           [](Each facet) { return facet.daylight_share; }) +
              ranking_maps(result, views, {"Links (share)", 0, 1},
                           [](Each facet) { return facet.link_share; }));
  const auto reachable = std::ranges::count_if(ranking.facets, &SiteRanking::Facet::is_reachable);
  page.finish(
      tiles({{"Facets", std::to_string(ranking.facets.size()),
              fmt::format("{} within reach", reachable)},
             {"Landing circle", internal::significant(ranking.ellipse_m, 3) + " m", "in radius"},
             {"Impact", internal::significant(ranking.most_impact_m_s, 3) + " m/s", "at most"}}) +
      failure_and_warnings(result));
}

void write_report(const LanderReleaseResult& result, const std::filesystem::path& folder) {
  const ReleaseSearch& search = result.search;
  Html page = failure_and_warnings(result);
  if (search.best) {
    const ReleaseTrial& best = *search.best;
    std::vector<Row> rows;
    for (const ConstraintCheck& check : best.checks)
      rows.push_back({check.name, internal::significant(check.miss, 3),
                      internal::significant(check.tolerance, 3), check.unit,
                      check.holds() ? Html("yes") : strong("no")});
    const ShapeView view(
        result.model.surface,
        whole_shape(result.model.surface.mesh(),
                    search.site.normal + 0.7 * search.site.normal.unitOrthogonal()));
    Picture picture = backdrop(view, result.model.surface.mesh());
    view.draw_path(picture, positions_of(sample_path(best.flight, 400)), {Colour::orange});
    picture.marker(view.pixel(search.site.position_m), {.tooltip = "The site"});
    page =
        tiles({{"Release (UTC)", best.flight.start.time.iso(TimeScale::utc, 0)},
               {"Touchdown (UTC)", best.flight.end.time.iso(TimeScale::utc, 0)}}) +
        page + section("Limits", table({"Quantity", "Value", "Limit", "Unit", "Holds"}, rows)) +
        section("The search",
                side_by_side({figure(release_plot(search, best),
                                     "The times of release and of flight that were tried."),
                              figure(picture.html(), "The end of the path, in the body frame.")}));
  }
  Report(folder / "report.html", "Release",
         result.scenario.body.name + ", to " + place_text(search.site.position_m))
      .finish(page);
}

}  // namespace cometnav::report
