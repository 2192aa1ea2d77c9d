#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "gravity/job.hpp"
#include "lander/gravity_options.hpp"
#include "lander/shape_view.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

using report::Html;

struct NamedView {
  std::string caption;
  ShapeView view;
};

// From both ends of each axis, all at one scale.
std::vector<NamedView> views_along_axes(const Mesh& mesh) {
  const RayCaster caster(mesh);
  double width_m = 0;
  for (int axis = 0; axis < 3; ++axis) {
    width_m = std::max(width_m, whole_shape(mesh, Eigen::Vector3d::Unit(axis)).width_m);
  }
  std::vector<NamedView> views;
  for (const int sign : {1, -1}) {
    for (int axis = 2; axis >= 0; --axis) {
      Viewpoint viewpoint = whole_shape(mesh, sign * Eigen::Vector3d::Unit(axis));
      viewpoint.width_m = width_m;
      views.push_back({fmt::format("From {}{}, with {} up", sign > 0 ? "+" : "−", "xyz"[axis],
                                   axis == 2 ? 'y' : 'z'),
                       ShapeView(caster, viewpoint)});
    }
  }
  return views;
}

Html map_pictures(const std::vector<NamedView>& views, const SurfaceMap& map) {
  const std::vector<FaceColour> colours = map.scale.colours(map.values);
  Html pictures = map.scale.legend();
  std::vector<Html> row;
  for (const auto& [caption, view] : views) {
    row.push_back(report::figure(view.picture(colours).html(), caption));
    if (row.size() == 3) pictures += report::side_by_side(std::exchange(row, {}));
  }
  return pictures;
}

Html map_sections(const Mesh& mesh, const SurfaceMaps& maps) {
  const std::vector<NamedView> views = views_along_axes(mesh);
  const std::string spin = std::isfinite(maps.period_h)
                               ? fmt::format("a rotation of {:.4f} h", maps.period_h)
                               : "no rotation";
  return report::section(
             "Slope",
             report::paragraph(fmt::format(
                 "The angle between a facet's normal and the vertical of "
                 "gravity, with {}. The steepest is {:.1f}°; overhangs take the colour of 90°.",
                 spin, maps.slope.most)) +
                 map_pictures(views, maps.slope)) +
         report::section("Escape speed",
                         report::paragraph("The speed over the ground, along the normal, that "
                                           "brings the orbital energy to zero.") +
                             map_pictures(views, maps.escape_speed));
}

Html points_section(const PointGravity& points, double gm_m3_s2) {
  constexpr std::size_t most_rows = 20;
  std::vector<double> distances_m;
  std::vector<double> ratios;
  std::vector<report::Row> rows;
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
  report::Plot plot({.label = "Distance from the origin (m)", .log = true},
                    {.label = "Acceleration / (GM / r²)"}, {.width_px = 1100});
  return report::section(
      "Points", report::figure(plot.scatter(distances_m, ratios).horizontal_line(1).html(),
                               "The pull at each point, against that of a point mass.") +
                    report::collapsible(fmt::format("The first {} of gravity.csv", rows.size()),
                                        report::table({"x (m)", "y (m)", "z (m)",
                                                       "Potential (m²/s²)", "Acceleration (m/s²)"},
                                                      rows)));
}

Html harmonics_section(const GravityShape& shape) {
  constexpr std::size_t most_rows = 80;  // to degree 8
  const auto cell = [](double value) {
    return std::abs(value) < 1e-13 ? "0" : internal::significant(value, 4);
  };
  std::vector<report::Row> rows;
  for (const auto& [name, measured, of_mesh, of_recentred] : shape.coefficients) {
    if (rows.size() == most_rows) break;
    rows.push_back({name, measured ? cell(*measured) : "", cell(of_mesh), cell(of_recentred),
                    measured ? cell(of_recentred - *measured) : ""});
  }
  return report::section(
      "Harmonics",
      report::paragraph(fmt::format("Those of the body file beside those of the mesh at constant "
                                    "density; not normalised, for a radius of {:g} m. Within its "
                                    "degree, a term that the file leaves out is 0.",
                                    shape.reference_radius_m)) +
          report::table({"Term", "Measured", "Mesh", "Recentred mesh", "Recentred − measured"},
                        rows));
}

Html gravity_tiles(const GravityJob& job) {
  std::vector<report::Tile> tiles{
      {"GM", fmt::format("{:g}", job.body.required_gm_m3_s2()), "m³/s²"}};
  if (job.shape) {
    tiles.push_back({"Density", fmt::format("{:.0f} kg/m³", job.density_kg_m3()),
                     fmt::format("{} faces", job.shape->mesh.faces.size())});
    tiles.push_back({"Centroid", fmt::format("{:.1f} m", job.shape->mass.centroid_m.norm()),
                     "from the mesh file's origin"});
  }
  if (job.points) tiles.push_back({"Points", std::to_string(job.points->values.size())});
  if (job.maps) {
    const SurfaceMap& escape = job.maps->escape_speed;
    tiles.push_back({"Slope", fmt::format("{:.1f}°", job.maps->slope.mean), "mean by area"});
    tiles.push_back({"Escape speed", fmt::format("{} m/s", internal::significant(escape.mean, 3)),
                     fmt::format("{} to {}", internal::significant(escape.least, 3),
                                 internal::significant(escape.most, 3))});
  }
  return report::tiles(tiles);
}

}  // namespace

void write_gravity_page(const GravityJob& job, const std::vector<std::string>& warnings,
                        const std::filesystem::path& file) {
  report::Report page(file, "Gravity of " + job.body.name, "Model: " + describe(job.options));
  for (const std::string& warning : warnings) {
    page.append(report::notice(report::Severity::warning, warning));
  }
  if (job.maps) page.append(map_sections(job.shape->mesh, *job.maps));
  if (job.points) page.append(points_section(*job.points, job.body.required_gm_m3_s2()));
  if (job.shape) page.append(harmonics_section(*job.shape));
  page.finish(gravity_tiles(job));
}

}  // namespace cometnav::cli
