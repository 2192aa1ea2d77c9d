#include "lander/site_views.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

namespace cometnav::report {

std::vector<Eigen::Vector3d> positions_of(std::span<const GroundState> states) {
  std::vector<Eigen::Vector3d> positions_m(states.size());
  std::ranges::transform(states, positions_m.begin(), &GroundState::position_m);
  return positions_m;
}

Picture backdrop(const ShapeView& view, const Mesh& mesh) {
  return view.picture(std::vector<FaceColour>(mesh.faces.size(), {120, 116, 110}));
}

Viewpoint view_of_site(std::span<const Eigen::Vector3d> points_m, const Eigen::Vector3d& up,
                       double tilt_rad, double least_width_m) {
  const Eigen::Vector3d above = up.normalized();
  const Eigen::Vector3d across = above.cross(points_m.back() - points_m.front());
  const Eigen::Vector3d side = across.norm() > 1e-6 ? across.normalized() : above.unitOrthogonal();
  Viewpoint viewpoint =
      framing(points_m, {.towards_viewer = std::cos(tilt_rad) * above - std::sin(tilt_rad) * side,
                         .up = std::cos(tilt_rad) * side + std::sin(tilt_rad) * above});
  viewpoint.width_m = std::max(1.2 * viewpoint.width_m, least_width_m);
  return viewpoint;
}

}  // namespace cometnav::report
