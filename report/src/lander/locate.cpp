#include "cometnav/jobs/locate.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/locate_figures.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "lander/site_views.hpp"
#include "maps/legends.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_contacts_drawn = 300;

Viewpoint view_of_region(const LocateResult& result, double share,
                         std::vector<Eigen::Vector3d> points_m) {
  Eigen::Vector3d outward = Eigen::Vector3d::Zero();
  for (const Location::Facet& facet : result.location.facets) {
    if (facet.level >= share) continue;
    points_m.push_back(facet.centre_m);
    outward += facet.probability * (result.surface.mesh().area_vector_m2(facet.face).normalized() +
                                    facet.centre_m.normalized());
  }
  Viewpoint viewpoint = framing(points_m, {outward});
  viewpoint.width_m =
      std::max(1.2 * viewpoint.width_m, 20 * median_edge_length_m(result.surface.mesh()));
  return viewpoint;
}

Html location_picture(const LocateResult& result, const Viewpoint& viewpoint, bool with_paths) {
  const Location& location = result.location;
  const ShapeView view(result.surface, viewpoint);
  Picture picture = view.picture(region_colours(result.surface.mesh(), location));
  const auto mark = [&](const Eigen::Vector3d& place_m, const std::string& name, Colour colour) {
    if (!view.hidden(place_m))
      picture.marker(view.pixel(place_m), {colour, name}).label(view.pixel(place_m), name, colour);
  };
  if (with_paths && location.likeliest) {
    for (std::size_t k = 0; k < location.paths.size();
         k += location.paths.size() / most_contacts_drawn + 1) {
      const std::vector<Bounce>& contacts = location.paths[k].contacts;
      for (const Bounce& bounce : std::span(contacts).subspan(1, contacts.size() - 2)) {
        if (!view.hidden(bounce.place.position_m))
          picture.marker(view.pixel(bounce.place.position_m), {Colour::blue}, Symbol::circle, 0.6);
      }
    }
    for (const Flight& hop : location.likeliest->hops)
      view.draw_path(picture, positions_of(sample_path(hop, hop_intervals)), {Colour::green});
    for (std::size_t k = 0; k < location.likeliest->contacts.size(); ++k)
      mark(location.likeliest->contacts[k].place.position_m, result.contact_name(k), Colour::green);
  }
  for (std::size_t k = 0; !with_paths && k < std::min(location.modes.size(), most_modes_shown); ++k)
    mark(location.modes[k].peak_m, std::to_string(k + 1), Colour::blue);
  for (const LocatedCandidate& one :
       std::span(result.candidates).first(std::min(result.candidates.size(), most_modes_shown)))
    mark(nearest_surface(result.surface, one.site.position_m).position_m, one.site.name,
         Colour::purple);
  return picture.html();
}

Html location_section(const LocateResult& result) {
  const Location& location = result.location;
  std::vector<Eigen::Vector3d> contacts_m;
  for (const Bounce& bounce : location.likeliest.value_or(BounceHistory()).contacts)
    contacts_m.push_back(bounce.place.position_m);
  std::vector<NamedColour> key;
  key.reserve(region_styles.size());
  for (const RegionStyle& style : region_styles)
    key.push_back({fmt::format("{:g} %", 100 * style.share), style.colour});
  std::vector<Row> rows;
  for (const Location::Mode& mode :
       std::span(location.modes).first(std::min(location.modes.size(), most_modes_shown)))
    rows.push_back({std::to_string(rows.size() + 1), fmt::format("{:.1f}", 100 * mode.probability),
                    area_text(mode.area_m2), place_text(mode.peak_m)});
  return section(
      "Where it rests",
      side_by_side({figure(location_picture(result, view_of_region(result, 0.99, contacts_m), true),
                           location.likeliest ? "With the likeliest path, and in blue where the "
                                                "contacts on the way may have been."
                                              : "The whole region."),
                    figure(location_picture(result, view_of_region(result, 0.9, {}), false),
                           "Closer, with the peak of each mode.")}) +
          colour_key(key) + table({"Mode", "Probability (%)", "Area", "Peak"}, rows));
}

Html evidence_section(const LocateResult& result) {
  const Location& location = result.location;
  std::vector<Row> rows;
  for (const Location::Entry& entry : location.entries) {
    rows.push_back({entry.name, area_text(entry.area_without_m2),
                    fmt::format("{:.2f}", entry.area_without_m2 / location.area_m2(0.95)),
                    fmt::format("{:.1f}", 100 * entry.chance_wrong)});
  }
  std::vector<Row> candidates;
  candidates.reserve(result.candidates.size());
  for (const LocatedCandidate& one : result.candidates)
    candidates.push_back({one.site.name, place_text(one.site.position_m),
                          fmt::format("{:.1f}", 100 * one.share),
                          fmt::format("{:.1f}", 100 * one.level)});
  return section("What each entry contributes",
                 table({"Entry", "The 95 % region without it", "Times larger",
                        "Chance that it is wrong (%)"},
                       rows)) +
         (candidates.empty()
              ? Html()
              : section("Candidates", table({"Site", "Place", "Among the candidates (%)",
                                             "Least region that holds it (%)"},
                                            candidates)));
}

Html bounces_section(const LocateResult& result) {
  Html html;
  for (std::size_t k = 0;
       !result.location.paths.empty() && k + 1 < result.location.paths.front().contacts.size();
       ++k) {
    std::vector<Html> plots;
    for (const BounceSamples& each : bounce_samples(result.location, k)) {
      plots.push_back(
          Plot({.label = each.title, .min = each.quantile(0), .max = each.quantile(0.98)},
               {.label = "Paths"}, {.width_px = 360, .height_px = 220})
              .histogram(each.values)
              .html());
    }
    html += heading(result.contact_name(k)) + in_rows_of(3, plots);
  }
  return html.empty()
             ? html
             : section("The bounces", paragraph("Restitution is against the facet's normal, which "
                                                "is not that of the stone that was hit.") +
                                          html);
}

Html search_section(const LocateResult& result) {
  if (result.chances.empty()) return {};
  const Epoch origin = result.chances.front().time;
  std::array<std::vector<double>, 3> series;
  for (const SearchChance& each : result.chances) {
    series[0].push_back(each.time - origin);
    series[1].push_back(100 * each.chance_in_image);
    series[2].push_back(each.range_bits);
  }
  const std::optional<SearchChance> image = best_image(result);
  return section(
      "When to look",
      side_by_side(
          {figure(Plot({.time_origin = origin}, {.label = "Chance of one image (%)", .min = 0})
                      .line(series[0], series[1])
                      .html(),
                  image
                      ? fmt::format("That the lander is in it, lit and in sight. At {}, aim at {}.",
                                    image->time.iso(TimeScale::utc, 0), place_text(image->aim_m))
                      : "The likely ground is never both lit and in sight."),
           figure(Plot({.time_origin = origin}, {.label = "From one range (bits)", .min = 0})
                      .line(series[0], series[2])
                      .html(),
                  "Each bit halves the area.")}));
}

}  // namespace

void write_report(const LocateResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  const Location& location = result.location;
  std::vector<Tile> figures;
  figures.reserve(region_styles.size() + 1);
  for (const RegionStyle& style : region_styles)
    figures.push_back({fmt::format("{:g} % region", 100 * style.share),
                       area_text(location.area_m2(style.share))});
  if (location.agreement.runs > 0) {
    figures.push_back({"Sampler", location.agreement.holds() ? "converged" : "not converged",
                       fmt::format("{} runs; one half's 95 % region holds {:.1f} % of the other",
                                   location.agreement.runs, 100 * location.agreement.held_by_95)});
  }
  Report(folder / "report.html", "The lander's place", result.scenario.body.name)
      .finish(tiles(figures) + warning_notices(result.warnings) + location_section(result) +
              evidence_section(result) + bounces_section(result) + search_section(result));
}

}  // namespace cometnav::report
