#include <algorithm>

#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "info/descriptions.hpp"

namespace cometnav::cli {

Json describe_mesh(const std::filesystem::path& file, std::optional<double> metres_per_unit) {
  Mesh mesh = read_mesh(file, metres_per_unit.value_or(1));
  Json json{{"kind", "mesh"}, {"vertices", mesh.vertices_m.size()}, {"faces", mesh.faces.size()}};
  MeshCheck check = check_mesh(mesh);
  if (!check.closed()) {  // it may only be cut along seams
    json["welded_vertices"] = weld_vertices(mesh);
    check = check_mesh(mesh);
  }
  json["closed"] = check.closed();
  json["oriented"] = check.oriented();
  json["check"] = check.describe();
  if (!metres_per_unit) return json;

  if (check.inside_out) {
    for (Mesh::Face& face : mesh.faces) std::swap(face[1], face[2]);
  }
  const MassProperties mass = mass_properties(mesh);
  json["bounding_radius_m"] = bounding_radius_m(mesh);
  json["median_edge_m"] = median_edge_length_m(mesh);
  json["area_m2"] = mass.area_m2;
  if (!check.closed() || check.reversed_faces.count > 0) return json;
  json["volume_m3"] = mass.volume_m3;
  json["centroid_m"] = json_of(mass.centroid_m);
  json["principal_moments_m2"] = json_of(mass.principal_moments_m2);
  json["principal_from_body"] = json_of(mass.principal_from_body);
  return json;
}

Json describe_body(const Body& body) {
  Json json{{"kind", "body"}, {"name", body.name}, {"has_rotation", body.rotation.has_value()}};
  if (body.gm_m3_s2) json["gm_m3_s2"] = *body.gm_m3_s2;
  if (body.gm_sigma_m3_s2) json["gm_sigma_m3_s2"] = *body.gm_sigma_m3_s2;
  if (body.shape && body.shape->sigma_m) json["shape_sigma_m"] = *body.shape->sigma_m;
  if (body.harmonics) {
    int degree = 0;
    for (const auto& term : body.harmonics->terms) degree = std::max(degree, term.degree);
    json["harmonics"] = {{"reference_radius_m", body.harmonics->reference_radius_m},
                         {"degree", degree}};
  }
  if (body.shape) {
    json["shape"] = {{"file", body.shape->file.string()}};
    json["shape"].update(describe_mesh(body.shape->file, body.shape->metres_per_unit));
  }
  return json;
}

Json describe_catalogue(const CatalogueSummary& summary) {
  const auto rounded = [](double magnitude) { return std::round(1000 * magnitude) / 1000; };
  Json json{
      {"kind", "star catalogue"},
      {"format", summary.format},
      {"stars", summary.stars},
      {"with_proper_motion", summary.with_proper_motion},
      {"left_out", summary.left_out},
      {"epoch_yr", summary.epoch_yr},
      {"magnitudes", {rounded(summary.brightest_magnitude), rounded(summary.faintest_magnitude)}}};
  if (!summary.magnitude_column.empty()) json["magnitude_column"] = summary.magnitude_column;
  return json;
}

Json describe_table(const Table& table) {
  return {{"kind", "table"}, {"rows", table.rows()}, {"columns", table.column_names()}};
}

}  // namespace cometnav::cli
