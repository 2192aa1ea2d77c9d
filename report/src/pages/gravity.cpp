#include "cometnav/jobs/gravity.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/propagator.hpp"
#include "cometnav/shape/mesh.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "html/rows.hpp"
#include "maps/legends.hpp"
#include "maps/six_views.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Html map_pictures(const std::vector<NamedView>& views, const SurfaceMap& map) {
  const std::vector<FaceColour> colours = map.scale.colours(map.values);
  std::vector<Html> figures;
  figures.reserve(views.size());
  for (const auto& [caption, view] : views)
    figures.push_back(figure(view.picture(colours).html(), caption));
  return legend_of(map.scale) + in_rows_of(3, figures);
}

Html map_sections(const Mesh& mesh, const SurfaceMaps& maps) {
  const std::vector<NamedView> views = views_along_axes(mesh);
  const std::string spin = std::isfinite(maps.period_h)
                               ? fmt::format("a rotation of {:.4f} h", maps.period_h)
                               : "no rotation";
  return section("Slope",
                 paragraph(fmt::format(
                     "The angle between a facet's normal and the vertical of "
                     "gravity, with {}. The steepest is {:.1f}°; overhangs take the colour of 90°.",
                     spin, maps.slope.most)) +
                     map_pictures(views, maps.slope)) +
         section("Escape speed", paragraph("The speed over the ground, along the normal, that "
                                           "brings the orbital energy to zero.") +
                                     map_pictures(views, maps.escape_speed));
}

Html points_section(const PointGravity& points, double gm_m3_s2) {
  constexpr std::size_t most_rows = 20;
  std::vector<double> distances_m;
  std::vector<double> ratios;
  std::vector<Row> rows;
  for (std::size_t k = 0; k < points.values.size(); ++k) {
    const Eigen::Vector3d& at = points.positions_m[k];
    const double pull_m_s2 = points.values[k].acceleration_m_s2.norm();
    distances_m.push_back(at.norm());
    ratios.push_back(pull_m_s2 * at.squaredNorm() / gm_m3_s2);
    if (k >= most_rows) continue;
    rows.push_back({fmt::format("{:.1f}", at.x()), fmt::format("{:.1f}", at.y()),
                    fmt::format("{:.1f}", at.z()),
                    fmt::format("{:.6g}", points.values[k].potential_m2_s2),
                    fmt::format("{:.5e}", pull_m_s2)});
  }
  Plot plot({.label = "Distance from the origin (m)", .log = true},
            {.label = "Acceleration / (GM / r²)"}, {.width_px = 1100});
  return section(
      "Points",
      figure(plot.scatter(distances_m, ratios).horizontal_line(1).html(),
             "The pull at each point, against that of a point mass.") +
          collapsible(fmt::format("The first {} of gravity.csv", rows.size()),
                      table({"x (m)", "y (m)", "z (m)", "Potential (m²/s²)", "Acceleration (m/s²)"},
                            rows)));
}

Html harmonics_section(const GravityShape& shape) {
  constexpr std::size_t most_rows = 80;  // to degree 8
  const auto cell = [](double value) {
    return std::abs(value) < 1e-13 ? "0" : internal::significant(value, 4);
  };
  std::vector<Row> rows;
  for (const auto& [name, measured, of_mesh, of_recentred] : shape.coefficients) {
    if (rows.size() == most_rows) break;
    rows.push_back({name, measured ? cell(*measured) : "", cell(of_mesh), cell(of_recentred),
                    measured ? cell(of_recentred - *measured) : ""});
  }
  return section(
      "Harmonics",
      paragraph(fmt::format("Those of the body file beside those of the mesh at constant "
                            "density; not normalised, for a radius of {:g} m. Within its "
                            "degree, a term that the file leaves out is 0.",
                            shape.reference_radius_m)) +
          table({"Term", "Measured", "Mesh", "Recentred mesh", "Recentred − measured"}, rows));
}

Html gravity_tiles(const GravityResult& result) {
  std::vector<Tile> figures{{"GM", fmt::format("{:g}", result.body.required_gm_m3_s2()), "m³/s²"}};
  if (result.shape) {
    figures.push_back({"Density", fmt::format("{:.0f} kg/m³", result.density_kg_m3()),
                       fmt::format("{} faces", result.shape->mesh.faces.size())});
    figures.push_back({"Centroid", fmt::format("{:.1f} m", result.shape->mass.centroid_m.norm()),
                       "from the mesh file's origin"});
  }
  if (result.points) figures.push_back({"Points", std::to_string(result.points->values.size())});
  if (result.maps) {
    const SurfaceMap& escape = result.maps->escape_speed;
    figures.push_back({"Slope", fmt::format("{:.1f}°", result.maps->slope.mean), "mean by area"});
    figures.push_back({"Escape speed", fmt::format("{} m/s", internal::significant(escape.mean, 3)),
                       fmt::format("{} to {}", internal::significant(escape.least, 3),
                                   internal::significant(escape.most, 3))});
  }
  return tiles(figures);
}

}  // namespace

void write_report(const GravityResult& result, const std::filesystem::path& folder) {
  Report page(folder / "report.html", "Gravity of " + result.body.name,
              "Model: " + describe(result.options));
  page.append(warning_notices(result.warnings));
  if (result.maps) page.append(map_sections(result.shape->mesh, *result.maps));
  if (result.points) page.append(points_section(*result.points, result.body.required_gm_m3_s2()));
  if (result.shape) page.append(harmonics_section(*result.shape));
  page.finish(gravity_tiles(result));
}

}  // namespace cometnav::report
