// What a body's shape tells of its gravity.
#pragma once

#include "cometnav/astro/body.hpp"
#include "cometnav/jobs/gravity.hpp"
#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

GravityShape gravity_shape(const Body& body, Mesh mesh, bool recentre, int degree);

SurfaceMaps surface_maps(const Mesh& mesh, const GravityField& field,
                         const Eigen::Vector3d& angular_velocity_rad_s);

}  // namespace cometnav::jobs
