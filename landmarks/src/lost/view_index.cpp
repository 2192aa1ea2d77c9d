#include <cmath>
#include <numbers>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/flight_aids.hpp"

#include "lost/whole_body.hpp"

namespace cometnav {
namespace {

constexpr int indexed_suns = 16;
constexpr int indexed_directions = 300;

}  // namespace

std::vector<IndexedView> view_index_of(const Terrain& terrain, const Reflectance& reflectance,
                                       double sun_latitude_rad) {
  std::vector<Eigen::Vector3d> suns(indexed_suns);
  for (int k = 0; k < indexed_suns; ++k)
    suns[k] = internal::direction_at(2 * std::numbers::pi * k / indexed_suns, sun_latitude_rad);
  const Camera camera = distant_camera(polar_view_px);
  std::vector<IndexedView> index;
  for (const auto& [pose, sun, picture] :
       polar_views(terrain, reflectance, suns, indexed_directions)) {
    if (picture.spread_px == 0) continue;
    const Eigen::Vector3d pivot_m = pivot_at_m(terrain, {camera, pose}, picture.centroid_px);
    const Eigen::Vector3d seen_m = pose.to_camera(pivot_m);
    IndexedView& view = index.emplace_back(IndexedView{
        sun.cast<float>(),
        (internal::shortest_turn(seen_m, Eigen::Vector3d::UnitZ()) * pose.camera_from_body)
            .cast<float>(),
        pivot_m.cast<float>(),
        static_cast<float>(picture.spread_px * camera.pixel_angle_rad() * seen_m.norm())});
    const auto values = picture.values.reshaped().array();
    Eigen::ArrayX<std::int8_t>::Map(view.picture.data(), values.size()) =
        (127 / values.abs().maxCoeff() * values).round().cast<std::int8_t>();
  }
  return index;
}

}  // namespace cometnav
