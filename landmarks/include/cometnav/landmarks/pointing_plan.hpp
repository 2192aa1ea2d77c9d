// Where to point so that a target is in the field, though the spacecraft's position is uncertain.
// The target's outline is held as its extent h(u) along directions u on the sky. An error e of the
// position changes each extent by (h e_z - u . e) / range, so the region to cover has the extents
// h + n sigma. It is tiled with fields that overlap. docs/reference/plan.md has the limits.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

/// Vectors are in J2000, from the point of aim.
struct LineOfAim {
  Eigen::Vector3d position_m = Eigen::Vector3d::UnitX();
  Eigen::Vector3d sun_m = Eigen::Vector3d::UnitY();

  /// camera_from_j2000, with the boresight at these angles along x and y from the point of aim.
  /// With none, x is square to the Sun, as solar arrays ask, and the Sun is on the side of +y.
  Eigen::Matrix3d attitude(const Eigen::Vector2d& offset_rad = Eigen::Vector2d::Zero()) const;
};

/// The target as it lies at one moment.
struct TargetOutline {
  LineOfAim aim;
  std::vector<Eigen::Vector3d> points_m;  ///< From the point of aim, in J2000.
};

struct MosaicOptions {
  double sigmas = 3;
  double pointing_sigma_rad = radians(0.01);  ///< About each axis.
  double overlap = 0.1;                       ///< The least share of a field that the next repeats.
  int most_tiles = 16;
};

struct MosaicTile {
  Eigen::Vector2d offset_rad;   ///< For LineOfAim::attitude.
  double chance_of_target = 0;  ///< That any of the target's convex outline is in this field.
};

struct MosaicPlan {
  std::vector<MosaicTile> tiles;  ///< Row by row, back and forth.
  int columns = 1;
  int rows = 1;
  /// The region needs more than `most_tiles`, so they cover a part of it, towards the Sun.
  bool is_cut = false;
  double chance_in_field = 0;  ///< That all of the target is within the mosaic.
  double search_cone_rad = 0;  ///< The half-angle, about the point of aim, that holds the region.
};

/// For all the `outlines`, which are of one target while the mosaic is taken. The chances come from
/// 4,000 fixed draws.
MosaicPlan plan_mosaic(const Camera& camera, std::span<const TargetOutline> outlines,
                       const Eigen::Matrix3d& position_covariance_m2,
                       const MosaicOptions& options = {});

/// A few hundred vertices whose hull is within half a percent of the mesh's.
std::vector<Eigen::Vector3d> extreme_vertices(const Mesh& mesh);

}  // namespace cometnav
