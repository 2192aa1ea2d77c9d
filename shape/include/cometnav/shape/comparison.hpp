// How far two shapes in the same frame lie from each other. From a point of one surface, the
// distance is to the nearest point of the other, and is positive outside that other. Means are over
// area, by a three-point rule on each part of a face. The shapes are not aligned first.
#pragma once

#include <cstddef>

#include <Eigen/Core>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct ComparisonOptions {
  /// The least number of points on each surface. Every face has three or more.
  std::size_t samples = 200'000;

  /// Throws InputError.
  void validate() const;
};

/// From one surface to the other. The extremes are among the samples and the vertices.
struct SurfaceDistances {
  double mean_m = 0;  ///< Unsigned.
  double rms_m = 0;
  double greatest_m = 0;  ///< Unsigned.
  Eigen::Vector3d greatest_at_m = Eigen::Vector3d::Zero();
  double signed_mean_m = 0;
  double signed_least_m = 0;
  double signed_greatest_m = 0;
};

struct ShapeComparison {
  SurfaceDistances first_to_second;
  SurfaceDistances second_to_first;
  double hausdorff_m = 0;  ///< The greater of their greatest distances.
  double first_volume_m3 = 0;
  double second_volume_m3 = 0;
};

/// Signs hold for meshes that face outwards, and volumes for closed ones: see load_shape. Throws
/// InputError if either has no area.
ShapeComparison compare_shapes(const Mesh& first, const Mesh& second,
                               const ComparisonOptions& options = {});

}  // namespace cometnav
