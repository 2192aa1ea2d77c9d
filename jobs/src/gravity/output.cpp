#include <algorithm>
#include <cmath>
#include <ostream>

#include <fmt/compile.h>
#include <fmt/format.h>

#include "cometnav/jobs/gravity.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/mesh.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

void write_point_gravity(std::ostream& out, const PointGravity& points) {
  out << "x_m,y_m,z_m,potential_m2_s2,ax_m_s2,ay_m_s2,az_m_s2"
      << (points.inside.empty() ? "" : ",inside")
      << (points.gradients_s2.empty() ? "\n" : ",gxx_s2,gxy_s2,gxz_s2,gyy_s2,gyz_s2,gzz_s2\n");
  for (std::size_t k = 0; k < points.values.size(); ++k) {
    const Eigen::Vector3d& at = points.positions_m[k];
    const auto& [potential, pull] = points.values[k];
    out << fmt::format(FMT_COMPILE("{},{},{},{},{},{},{}"), at.x(), at.y(), at.z(), potential,
                       pull.x(), pull.y(), pull.z());
    if (!points.inside.empty()) out << (points.inside[k] ? ",1" : ",0");
    if (!points.gradients_s2.empty()) {
      const Eigen::Matrix3d& g = points.gradients_s2[k];
      out << fmt::format(",{},{},{},{},{},{}", g(0, 0), g(0, 1), g(0, 2), g(1, 1), g(1, 2),
                         g(2, 2));
    }
    out << '\n';
  }
}

void write_surface_gravity(std::ostream& out, const Mesh& mesh, const SurfaceMaps& maps) {
  out << "face,x_m,y_m,z_m,area_m2,potential_m2_s2,effective_gravity_m_s2,slope_deg,"
         "escape_speed_m_s\n";
  const auto cell = [](double value) {
    return std::isnan(value) ? "" : fmt::format("{:.6g}", value);
  };
  for (std::size_t face = 0; face < maps.facets.size(); ++face) {
    const FacetGravity& facet = maps.facets[face];
    out << fmt::format("{},{:.10g},{:.10g},{:.10g},{:.6g},{:.10g},{:.10g},{},{}\n", face + 1,
                       facet.centre_m.x(), facet.centre_m.y(), facet.centre_m.z(),
                       mesh.area_vector_m2(face).norm(), facet.potential_m2_s2,
                       facet.effective_gravity_m_s2.norm(), cell(maps.slope.values[face]),
                       cell(maps.escape_speed.values[face]));
  }
}

void write_compared_harmonics(std::ostream& out, const GravityShape& shape) {
  out << "name,reference_radius_m,measured,mesh,recentred_mesh\n";
  for (const auto& [name, measured, of_mesh, of_recentred] : shape.coefficients) {
    out << fmt::format("{},{},{},{},{}\n", name, shape.reference_radius_m,
                       measured ? fmt::format("{}", *measured) : "", of_mesh, of_recentred);
  }
}

}  // namespace

void write_tables(const GravityResult& result, TableSink& tables) {
  const auto start_table = [&](const std::string& kind) -> std::ostream& {
    return tables.open(kind) << "# cometnav " << kind << " version 1\n";
  };
  const std::string field_note = "# body frame; " + describe(result.options) + "\n";
  if (result.points) write_point_gravity(start_table("gravity") << field_note, *result.points);
  if (result.maps) {
    write_surface_gravity(start_table("surface") << field_note, result.shape->mesh, *result.maps);
  }
  if (result.shape) write_compared_harmonics(start_table("harmonics"), *result.shape);
}

void write(const GravityResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.maps) {
    for (const auto& [name, map] : {std::pair{"slope.ply", &result.maps->slope},
                                    {"escape_speed.ply", &result.maps->escape_speed}}) {
      write_ply(folder / name, result.shape->mesh, 1, map->scale.colours(map->values));
    }
  }
}

Summary summarise(const GravityResult& result, const std::filesystem::path& folder) {
  Json json{{"body", result.body.name},
            {"model", name_of(result.options.model)},
            {"field", describe(result.options)},
            {"gm_m3_s2", result.body.required_gm_m3_s2()}};
  if (result.shape) {
    json["faces"] = result.shape->mesh.faces.size();
    json["volume_m3"] = result.shape->mass.volume_m3;
    json["density_kg_m3"] = result.density_kg_m3();
    json["centroid_m"] = json_of(result.shape->mass.centroid_m);
  }
  if (result.points) {
    json["points"] = result.points->values.size();
    if (result.shape) json["points_inside"] = std::ranges::count(result.points->inside, 1);
  }
  if (result.maps) {
    if (std::isfinite(result.maps->period_h)) json["period_h"] = result.maps->period_h;
    for (const SurfaceMap* map : {&result.maps->slope, &result.maps->escape_speed}) {
      json[map->name] = {{"least", map->least}, {"mean", map->mean}, {"most", map->most}};
    }
  }
  Json& files = json["files"] = Json::array();
  if (result.points) files.push_back("gravity.csv");
  if (result.maps) files.push_back("surface.csv");
  if (result.shape) files.push_back("harmonics.csv");
  if (result.maps) files.insert(files.end(), {"slope.ply", "escape_speed.ply"});
  json["report"] = (folder / "report.html").string();
  return {json};
}

}  // namespace cometnav::jobs
