#include "cometnav/shape/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"

namespace cometnav {
namespace {

constexpr std::size_t most_comparison_samples = 100'000'000;

// Cuts a face into `parts` squared equal triangles, and visits the three points of each that
// integrate a quadratic exactly.
template <typename Visit>
void visit_quadrature_points(const Mesh& mesh, const Mesh::Face& face, int parts, Visit visit) {
  const Eigen::Vector3d& origin_m = mesh.vertices_m[face[0]];
  const Eigen::Vector3d u_m = (mesh.vertices_m[face[1]] - origin_m) / parts;
  const Eigen::Vector3d v_m = (mesh.vertices_m[face[2]] - origin_m) / parts;
  const auto visit_part = [&](int i, int j, double sense) {
    for (const auto& [u, v] : {std::pair(1, 1), std::pair(4, 1), std::pair(1, 4)})
      visit(origin_m + (i + sense * u / 6) * u_m + (j + sense * v / 6) * v_m);
  };
  for (int i = 0; i < parts; ++i) {
    for (int j = 0; i + j < parts; ++j) {
      visit_part(i, j, 1);
      if (i + j + 1 < parts) visit_part(i + 1, j + 1, -1);
    }
  }
}

SurfaceDistances distances_from(const Mesh& mesh, double area_m2, const RayCaster& other,
                                std::size_t samples) {
  SurfaceDistances found{
      .greatest_m = -1, .signed_least_m = INFINITY, .signed_greatest_m = -INFINITY};
  const auto measure = [&](const Eigen::Vector3d& point_m) {
    const double height_m = height_above_m(other, point_m);
    found.signed_least_m = std::min(found.signed_least_m, height_m);
    found.signed_greatest_m = std::max(found.signed_greatest_m, height_m);
    if (std::abs(height_m) > found.greatest_m) {
      found.greatest_m = std::abs(height_m);
      found.greatest_at_m = point_m;
    }
    return height_m;
  };
  double mean_square_m2 = 0;
  std::vector<bool> measured(mesh.vertices_m.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const double share = mesh.area_vector_m2(face).norm() / area_m2;
    if (share == 0) continue;
    const double parts = std::ceil(std::sqrt(share * static_cast<double>(samples) / 3));
    const double weight = share / (3 * parts * parts);
    visit_quadrature_points(mesh, mesh.faces[face], static_cast<int>(parts),
                            [&](const Eigen::Vector3d& point_m) {
                              const double height_m = measure(point_m);
                              found.signed_mean_m += weight * height_m;
                              found.mean_m += weight * std::abs(height_m);
                              mean_square_m2 += weight * height_m * height_m;
                            });
    for (const std::uint32_t vertex : mesh.faces[face]) {
      if (!measured[vertex]) measure(mesh.vertices_m[vertex]);
      measured[vertex] = true;
    }
  }
  found.rms_m = std::sqrt(mean_square_m2);
  return found;
}

MassProperties compared_solid(const Mesh& mesh, std::string_view which) {
  MassProperties solid = mass_properties(mesh);
  if (!(solid.area_m2 > 0)) {
    throw InputError(
        fmt::format("found no face with any area in the {} shape, expected a surface", which));
  }
  return solid;
}

}  // namespace

void ComparisonOptions::validate() const {
  if (samples < 1 || samples > most_comparison_samples) {
    throw InputError(
        fmt::format("found {} for `samples`, expected 1 to {}", samples, most_comparison_samples));
  }
}

ShapeComparison compare_shapes(const Mesh& first, const Mesh& second,
                               const ComparisonOptions& options) {
  options.validate();
  const MassProperties one = compared_solid(first, "first");
  const MassProperties two = compared_solid(second, "second");
  ShapeComparison found{
      .first_to_second = distances_from(first, one.area_m2, RayCaster(second), options.samples),
      .second_to_first = distances_from(second, two.area_m2, RayCaster(first), options.samples),
      .first_volume_m3 = one.volume_m3,
      .second_volume_m3 = two.volume_m3};
  found.hausdorff_m = std::max(found.first_to_second.greatest_m, found.second_to_first.greatest_m);
  return found;
}

}  // namespace cometnav
