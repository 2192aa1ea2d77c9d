#include "surface/scales.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double carved_detail_radii = 0.1;

}  // namespace

double usual_shape_sigma_m(double edge_m) {
  return edge_m / 8;
}

double mean_distance_m(const Mesh& mesh) {
  double area_m2 = 0;
  double moment_m3 = 0;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const auto& [a, b, c] = mesh.faces[face];
    const double own_m2 = mesh.area_vector_m2(face).norm();
    area_m2 += own_m2;
    moment_m3 += own_m2 * (mesh.vertices_m[a] + mesh.vertices_m[b] + mesh.vertices_m[c]).norm() / 3;
  }
  return moment_m3 / area_m2;
}

double first_detail_m(const MapletDatabase& database) {
  return database.datum.faces.empty() ? carved_detail_radii * bounding_radius_m(database.surface)
                                      : median_edge_length_m(database.datum);
}

}  // namespace landmarks
}  // namespace cometnav
