// Pictures of paths near the surface.
#pragma once

#include <span>
#include <vector>

#include "cometnav/lander/flight.hpp"
#include "cometnav/shape/mesh.hpp"

#include "html/picture.hpp"
#include "maps/shape_view.hpp"
#include "pages/common.hpp"

namespace cometnav::report {

std::vector<Eigen::Vector3d> positions_of(std::span<const GroundState> states);

/// With the terrain dark, so that paths stand out.
Picture backdrop(const ShapeView& view, const Mesh& mesh);

/// Looks at points near the surface from above, tilted so that their height shows.
Viewpoint view_of_site(std::span<const Eigen::Vector3d> points_m, const Eigen::Vector3d& up,
                       double tilt_rad, double least_width_m);

}  // namespace cometnav::report
