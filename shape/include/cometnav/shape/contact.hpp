// Distance to a mesh, and where a short segment enters it. Both are worked in double precision.
#pragma once

#include <cstdint>
#include <optional>

#include <Eigen/Core>

#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {

struct SurfaceContact {
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d normal = Eigen::Vector3d::UnitZ();  ///< The face's, outwards.
  std::uint32_t face = RayHit::no_face;
};

/// At an edge or a vertex, the face is the one that the point is most squarely above or below; so
/// the normal tells on which side the point lies.
SurfaceContact nearest_surface(const RayCaster& surface, const Eigen::Vector3d& point_m);

/// The distance to the nearest point of the surface; negative inside the body.
double height_above_m(const RayCaster& surface, const Eigen::Vector3d& point_m);

/// The farthest point of the surface from the origin, at a planetocentric latitude and a longitude
/// eastwards. Nothing if there is none.
std::optional<Eigen::Vector3d> outermost_ground_m(const RayCaster& surface, double latitude_rad,
                                                  double longitude_rad);

/// Where a segment first crosses a face from outside. One that leaves a face does not meet it, so
/// it may start on the surface. The cost grows with the faces within half its length.
std::optional<SurfaceContact> first_entry(const RayCaster& surface, const Eigen::Vector3d& from_m,
                                          const Eigen::Vector3d& to_m);

}  // namespace cometnav
