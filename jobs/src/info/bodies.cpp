#include <algorithm>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/gravity_file.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {

Json describe_mesh(const ShapeFile& shape, bool unit_is_known, Monitor& monitor) {
  MeshFile read = read_mesh_file(shape);
  for (const std::string& note : read.notes) monitor.warn(shape.file.string() + ": " + note);
  Mesh& mesh = read.mesh;
  Json json{{"kind", "mesh"},
            {"format", read.format},
            {"vertices", mesh.vertices_m.size()},
            {"faces", mesh.faces.size()}};
  MeshCheck check = check_mesh(mesh);
  if (!check.closed()) {  // it may only be cut along seams
    json["welded_vertices"] = weld_vertices(mesh);
    check = check_mesh(mesh);
  }
  json["closed"] = check.closed();
  json["oriented"] = check.oriented();
  json["check"] = check.describe();
  if (!unit_is_known) return json;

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

Json describe_body(const Body& body, Monitor& monitor) {
  for (const std::string& warning : body.warnings) monitor.warn(warning);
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
    json["shape"].update(describe_mesh(*body.shape, true, monitor));
  }
  return json;
}

Json describe_gravity_file(const std::filesystem::path& file, Monitor& monitor) {
  const GravityFile field = read_gravity_file(file);
  for (const std::string& warning : field.warnings) monitor.warn(file.string() + ": " + warning);
  Json json{{"kind", "gravity field"}, {"format", field.format}, {"degree", field.degree}};
  if (field.normalised) json["normalised"] = *field.normalised;
  if (field.reference_radius_m) json["reference_radius_m"] = *field.reference_radius_m;
  if (field.gm_m3_s2) json["gm_m3_s2"] = *field.gm_m3_s2;
  if (field.gm_sigma_m3_s2) json["gm_sigma_m3_s2"] = *field.gm_sigma_m3_s2;
  return json;
}

}  // namespace cometnav::jobs
