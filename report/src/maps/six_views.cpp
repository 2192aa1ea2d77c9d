#include "maps/six_views.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/shape/ray_caster.hpp"

namespace cometnav::report {

std::vector<NamedView> views_along_axes(const Mesh& mesh) {
  const RayCaster caster(mesh);
  double width_m = 0;
  for (int axis = 0; axis < 3; ++axis) {
    width_m = std::max(width_m, whole_shape(mesh, Eigen::Vector3d::Unit(axis)).width_m);
  }
  std::vector<NamedView> views;
  for (const int sign : {1, -1}) {
    for (int axis = 2; axis >= 0; --axis) {
      Viewpoint viewpoint = whole_shape(mesh, sign * Eigen::Vector3d::Unit(axis));
      viewpoint.width_m = width_m;
      views.push_back({fmt::format("From {}{}, with {} up", sign > 0 ? "+" : "−", "xyz"[axis],
                                   axis == 2 ? 'y' : 'z'),
                       ShapeView(caster, viewpoint)});
    }
  }
  return views;
}

}  // namespace cometnav::report
