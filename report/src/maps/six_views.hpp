#pragma once

#include <string>
#include <vector>

#include "cometnav/shape/mesh.hpp"

#include "maps/shape_view.hpp"

namespace cometnav::report {

struct NamedView {
  std::string caption;
  ShapeView view;
};

/// From both ends of each axis, all at one scale.
std::vector<NamedView> views_along_axes(const Mesh& mesh);

}  // namespace cometnav::report
