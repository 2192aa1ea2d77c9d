// The lengths that describe a shape: its size, its detail and its error.
#pragma once

#include "cometnav/landmarks/maplet.hpp"

namespace cometnav {
inline namespace landmarks {

/// What is taken for a mesh that states no error: an eighth of its median edge.
double usual_shape_sigma_m(double edge_m);

/// The mean distance of the surface from the origin, by area.
double mean_distance_m(const Mesh& mesh);

/// The size of the finest relief in the shape that a database started from.
double first_detail_m(const MapletDatabase& database);

}  // namespace landmarks
}  // namespace cometnav
