#include "surface/visibility.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

namespace cometnav {

MapletGrid grid_of(const Maplet& maplet) {
  return {maplet.id,     maplet.origin_m,         maplet.covariance_m2, maplet.maplet_from_body,
          maplet.cell_m, maplet.heights_m.view(), maplet.albedo.view()};
}

inline namespace landmarks {
namespace {

constexpr float same_view_rad = 0.08F;
// Rays start this many cells above a maplet, which the mesh follows only roughly.
constexpr double ray_lift_cells = 1.5;

bool is_hidden(const Terrain& terrain, const Eigen::Vector3d& point_m, const Pose& pose) {
  const Eigen::Vector3d to_camera_m = pose.position_m - point_m;
  return terrain.rays().blocked(point_m, to_camera_m.normalized(), to_camera_m.norm());
}

}  // namespace

Eigen::Vector3d corner_of(const Maplet& maplet, int i, int j) {
  const double middle = maplet.cells() / 2.0;
  return maplet.origin_m +
         maplet.maplet_from_body.transpose() * Eigen::Vector3d((i - middle) * maplet.cell_m,
                                                               (j - middle) * maplet.cell_m,
                                                               maplet.heights_m(i, j));
}

double view_quality(const Terrain& terrain, const Site& site, const View& view) {
  const double quality = open_view_quality(site, view);
  const Eigen::Vector3d above_m = site.origin_m + 2 * ray_lift_cells * site.cell_m * site.up;
  const bool shown = quality > 0 && !is_hidden(terrain, above_m, view.pose) &&
                     !terrain.rays().blocked(above_m, view.towards_sun);
  return shown ? quality : 0;
}

void DistinctViews::add(const Eigen::Vector3f& towards_sun, const Eigen::Vector3f& towards_camera) {
  const auto both = (Eigen::Matrix<float, 3, 2>() << towards_sun, towards_camera).finished();
  const auto alike = [&both](const auto& other) { return (both - other).norm() < same_view_rad; };
  if (std::ranges::none_of(directions_, alike)) directions_.push_back(both);
}

MapletSighting sighting_of(const AimedView& aimed, const Eigen::Vector2d& shift_px,
                           const Eigen::Matrix2d& covariance_px2, double correlation) {
  return {.pixel = aimed.pixel_at(shift_px),
          .covariance_px2 = aimed.unbinned(covariance_px2),
          .correlation = correlation};
}

std::optional<AimedView> aim_at(const Maplet& maplet, const View& view, const Terrain* terrain,
                                float lunar_share) {
  auto aimed = aim_in_the_open(grid_of(maplet), view, lunar_share);
  if (!aimed || terrain == nullptr) return aimed;

  // Across a maplet the lines of sight are as good as parallel.
  constexpr int side = Hidden::RowsAtCompileTime;
  const int cells = std::min(maplet.cells(), most_maplet_cells);
  const auto corner = [&](int point) {
    return (maplet.cells() - cells) / 2 + point * cells / (side - 1);
  };
  const Eigen::Vector3d lift_m = ray_lift_cells * maplet.cell_m * maplet.maplet_from_body.row(2);
  std::array<Eigen::Vector3d, Hidden::SizeAtCompileTime> points_m;
  for (int k = 0; k < side * side; ++k) {
    points_m[k] = corner_of(maplet, corner(k % side), corner(k / side)) + lift_m;
  }
  const Eigen::Vector3d to_camera_m = view.pose.position_m - maplet.origin_m;
  std::array<std::uint8_t, Hidden::SizeAtCompileTime> blocked{};
  terrain->rays().shadows(points_m, to_camera_m.normalized(), blocked);
  for (int k = 0; k < side * side; ++k) {
    // What lies behind a camera among the terrain hides nothing.
    aimed->view.hidden(k) = blocked[k] != 0 && (to_camera_m.norm() > 2 * terrain->radius_m() ||
                                                is_hidden(*terrain, points_m[k], view.pose));
  }
  return aimed;
}

}  // namespace landmarks
}  // namespace cometnav
