#include "gravity/of_shape.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/shape/mass_properties.hpp"

namespace cometnav::jobs {
namespace {

// A term that the file leaves out within its degree is zero, as it is in the field.
std::optional<HarmonicCoefficients::Term> measured_term(const Body& body, int degree, int order) {
  if (!body.harmonics || degree > highest_degree(*body.harmonics)) return std::nullopt;
  for (const auto& term : body.harmonics->terms) {
    if (term.degree == degree && term.order == order) return term;
  }
  return HarmonicCoefficients::Term{degree, order};
}

template <typename Value>
SurfaceMap map_of(const Mesh& mesh, std::string name, const Value& value_of_face) {
  SurfaceMap map{.name = std::move(name), .least = INFINITY, .most = -INFINITY};
  double area_m2 = 0;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const double value = map.values.emplace_back(value_of_face(face));
    if (std::isnan(value)) continue;
    const double face_m2 = mesh.area_vector_m2(face).norm();
    area_m2 += face_m2;
    map.mean += face_m2 * value;
    map.least = std::min(map.least, value);
    map.most = std::max(map.most, value);
  }
  map.mean /= area_m2;
  return map;
}

}  // namespace

double GravityResult::density_kg_m3() const {
  return body.required_gm_m3_s2() / gravitational_constant / shape->mass.volume_m3;
}

GravityShape gravity_shape(const Body& body, Mesh mesh, bool recentre, int degree) {
  GravityShape shape{.mass = mass_properties(mesh)};
  shape.reference_radius_m =
      body.harmonics ? body.harmonics->reference_radius_m : bounding_radius_m(mesh);
  const auto as_given = harmonics_of_mesh(mesh, degree, shape.reference_radius_m).terms;
  const auto centred = harmonics_of_mesh(mesh, degree, shape.reference_radius_m, true).terms;
  for (std::size_t k = 0; k < as_given.size(); ++k) {
    const auto& [n, m, c, s] = as_given[k];
    const std::string index = fmt::format("{}{}{}", n, n > 9 ? "_" : "", m);
    const auto measured = measured_term(body, n, m);
    shape.coefficients.push_back(
        {"C" + index, measured ? std::optional(measured->c) : std::nullopt, c, centred[k].c});
    if (m == 0) continue;
    shape.coefficients.push_back(
        {"S" + index, measured ? std::optional(measured->s) : std::nullopt, s, centred[k].s});
  }
  if (recentre) {
    for (Eigen::Vector3d& vertex_m : mesh.vertices_m) vertex_m -= shape.mass.centroid_m;
  }
  shape.mesh = std::move(mesh);
  return shape;
}

SurfaceMaps surface_maps(const Mesh& mesh, const GravityField& field,
                         const Eigen::Vector3d& angular_velocity_rad_s) {
  SurfaceMaps maps{.period_h = radians(360) / angular_velocity_rad_s.norm() / 3600,
                   .facets = surface_gravity(mesh, field, angular_velocity_rad_s)};
  maps.slope = map_of(mesh, "slope_deg",
                      [&](std::size_t face) { return degrees(maps.facets[face].slope_rad); });
  maps.slope.scale = {"Slope (deg)", 0, std::min(maps.slope.most, 90.0)};
  maps.escape_speed = map_of(mesh, "escape_speed_m_s",
                             [&](std::size_t face) { return maps.facets[face].escape_speed_m_s; });
  maps.escape_speed.scale = {"Escape speed (m/s)", maps.escape_speed.least, maps.escape_speed.most};
  return maps;
}

}  // namespace cometnav::jobs
