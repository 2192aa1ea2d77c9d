#include "arrival/figure.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>
#include <vector>

#include <tbb/parallel_for.h>

#include "maplets/mosaic.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Off the mapped ground, the error in height grows by this much for each metre from the nearest
// maplet.
constexpr double unmapped_sigma_slope = 0.25;
constexpr double least_cos_seen = 0.1;

bool is_seen(const RayCaster& rays, const Eigen::Vector3d& place_m, const Eigen::Vector3d& normal,
             const View& view) {
  const Eigen::Vector3d to_camera_m = view.pose.position_m - place_m;
  if (normal.dot(view.towards_sun) < least_cos_seen ||
      normal.dot(to_camera_m.normalized()) < least_cos_seen)
    return false;
  const auto pixel = view.camera.project(view.pose.to_camera(place_m));
  return pixel && pixel->minCoeff() >= 0 && pixel->x() < view.camera.width &&
         pixel->y() < view.camera.height &&
         !rays.blocked(place_m, to_camera_m.normalized(), to_camera_m.norm()) &&
         !rays.blocked(place_m, view.towards_sun);
}

// Of each vertex, along the edges, by Dijkstra's method.
std::vector<double> distances_from_mapped_m(const Mesh& mesh, std::span<const Coverage> coverage) {
  std::vector<std::vector<std::uint32_t>> neighbours(mesh.vertices_m.size());
  using Reached = std::pair<double, std::uint32_t>;
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> front;
  // No place is farther than this from the rest.
  std::vector<double> distances_m(neighbours.size(), 2 * bounding_radius_m(mesh));
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    for (int k = 0; k < 3; ++k) {
      const std::uint32_t vertex = mesh.faces[face][k];
      neighbours[vertex].push_back(mesh.faces[face][(k + 1) % 3]);
      if (coverage[face] == Coverage::mapped && std::exchange(distances_m[vertex], 0) > 0)
        front.emplace(0, vertex);
    }
  }
  while (!front.empty()) {
    const auto [distance_m, vertex] = front.top();
    front.pop();
    if (distance_m > distances_m[vertex]) continue;
    for (const std::uint32_t next : neighbours[vertex]) {
      const double onward_m = distance_m + (mesh.vertices_m[next] - mesh.vertices_m[vertex]).norm();
      if (onward_m < distances_m[next]) front.emplace(distances_m[next] = onward_m, next);
    }
  }
  return distances_m;
}

}  // namespace

void survey_coverage(const MapletDatabase& database, const RayCaster& rays, BodyFigure& figure) {
  const Mesh& mesh = figure.shape;
  const Mosaic mosaic(database.maplets);
  figure.coverage.assign(mesh.faces.size(), Coverage::never_seen);
  tbb::parallel_for(std::size_t{0}, mesh.faces.size(), [&](std::size_t face) {
    const Eigen::Vector3d place_m = mesh.face_centre_m(face);
    const Eigen::Vector3d normal = mesh.area_vector_m2(face).normalized();
    const auto shows_it = [&](const MapletFrame& frame) {
      return is_seen(rays, place_m, normal, frame.view);
    };
    if (Mosaic::cross(mosaic.near(place_m), place_m, normal).trust > 0) {
      figure.coverage[face] = Coverage::mapped;
    } else if (std::ranges::any_of(database.frames, shows_it)) {
      figure.coverage[face] = Coverage::seen;
    }
  });

  const std::vector<double> distances_m = distances_from_mapped_m(mesh, figure.coverage);
  const double mapped_m = mapped_sigma_cells * database.maplets.back().cell_m;
  figure.height_sigmas_m.clear();
  for (const auto& [a, b, c] : mesh.faces) {
    const double distance_m = (distances_m[a] + distances_m[b] + distances_m[c]) / 3;
    figure.height_sigmas_m.push_back(
        static_cast<float>(mapped_m + unmapped_sigma_slope * distance_m));
  }
}

// The errors in height are taken to have one sign everywhere, which is the worst case for volume.
void weigh(BodyFigure& figure) {
  const Mesh& mesh = figure.shape;
  const MassProperties& mass = figure.mass = mass_properties(mesh);
  double volume_m3 = 0;
  Eigen::Vector3d moment_m4 = Eigen::Vector3d::Zero();
  Eigen::Vector3d inertia_m5 = Eigen::Vector3d::Zero();
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const double layer_m3 = mesh.area_vector_m2(face).norm() * figure.height_sigmas_m[face];
    // What is missing reaches outwards, as a lobe does, and so has a longer arm than the face.
    const Eigen::Vector3d arm_m =
        mesh.face_centre_m(face) - mass.centroid_m +
        2.0 * figure.height_sigmas_m[face] * mesh.area_vector_m2(face).normalized();
    volume_m3 += layer_m3;
    moment_m4 += layer_m3 * arm_m.cwiseAbs();
    inertia_m5 +=
        layer_m3 * (arm_m.squaredNorm() - (mass.principal_from_body * arm_m).array().square() -
                    mass.principal_moments_m2.array())
                       .abs()
                       .matrix();
  }
  figure.volume_sigma_m3 = std::hypot(volume_m3, 3 * figure.scale_sigma * mass.volume_m3);
  figure.centroid_sigma_m = moment_m4 / mass.volume_m3;
  figure.principal_moments_sigma_m2 =
      ((inertia_m5 / mass.volume_m3).array().square() +
       (2 * figure.scale_sigma * mass.principal_moments_m2).array().square())
          .sqrt();
}

}  // namespace landmarks
}  // namespace cometnav
