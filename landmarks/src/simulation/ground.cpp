// The ground that a frame is simulated from, and a camera that stands on it.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/simulation.hpp"
#include "cometnav/shape/contact.hpp"

#include "maplets/mosaic.hpp"

namespace cometnav {

Terrain terrain_of(const MapletDatabase& database, std::size_t most_faces) {
  if (database.surface.faces.empty()) throw InputError("the maplet database has no surface");
  if (database.maplets.empty()) return Terrain(database.surface);
  const double cell_m = std::ranges::min(database.maplets, {}, &Maplet::cell_m).cell_m;
  const Terrain relief(refine_mesh(database.surface, database.maplets, cell_m, most_faces));
  const Mosaic mosaic(database.maplets);
  const std::vector<Eigen::Vector3d>& vertices_m = relief.mesh().vertices_m;
  std::vector<float> albedo(vertices_m.size());
  tbb::parallel_for(std::size_t{0}, albedo.size(), [&](std::size_t k) {
    const Mosaic::Crossing crossing =
        Mosaic::cross(mosaic.near(vertices_m[k]), vertices_m[k], relief.vertex_normals()[k]);
    albedo[k] = static_cast<float>(std::lerp(1.0, crossing.albedo, crossing.trust));
  });
  return relief.with_albedo(std::move(albedo));
}

Eigen::Vector3d ground_at(const Terrain& terrain, double latitude_rad, double longitude_rad) {
  const auto ground_m = outermost_ground_m(terrain.rays(), latitude_rad, longitude_rad);
  if (!ground_m) {
    throw InputError(fmt::format("the shape has no ground at latitude {:g}, longitude {:g}",
                                 degrees(latitude_rad), degrees(longitude_rad)));
  }
  return *ground_m;
}

Pose pose_at(const Terrain& terrain, const Standpoint& standpoint) {
  const auto [latitude_rad, longitude_rad, height_m, azimuth_rad, elevation_rad] = standpoint;
  const Eigen::Vector3d up = internal::direction_at(longitude_rad, latitude_rad);
  const Eigen::Vector3d east = internal::east_at(longitude_rad);
  const Eigen::Vector3d ahead =
      std::cos(azimuth_rad) * up.cross(east) + std::sin(azimuth_rad) * east;
  const Eigen::Vector3d boresight = std::cos(elevation_rad) * ahead + std::sin(elevation_rad) * up;
  const Eigen::Vector3d right = ahead.cross(up);
  Pose pose{.position_m = ground_at(terrain, latitude_rad, longitude_rad) + height_m * up};
  pose.camera_from_body << right.transpose(), boresight.cross(right).transpose(),
      boresight.transpose();
  return pose;
}

}  // namespace cometnav
