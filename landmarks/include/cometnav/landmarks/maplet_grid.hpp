// A maplet as kernels take it: the numbers of maplet.hpp, in memory that someone else owns.
// Part of cometnav::landmarks_kernels.
#pragma once

#include <Eigen/Core>

#include "cometnav/imaging/image.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

struct MapletGrid {
  LandmarkId id = 0;
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();  ///< The landmark, in the body frame.
  Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d maplet_from_body = Eigen::Matrix3d::Identity();  ///< Its third row points up.
  double cell_m = 0;
  ImageView<const float> heights_m;  ///< n + 1 on each side; n is even.
  ImageView<const float> albedo;     ///< n on each side; 0 where the terrain is unknown.
};

struct Maplet;

/// Ground code, in cometnav::landmarks. The maplet must outlive its grid.
MapletGrid grid_of(const Maplet& maplet);

}  // namespace cometnav
