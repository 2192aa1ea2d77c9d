// Two views of a rigid body satisfy one equation for each point. In a narrow field it is linear in
// the four pixel coordinates z = (x1, y1, x2, y2), so four points give it, and RANSAC finds it
// quickly. Perspective adds the products x1 x2, x1 y2, y1 x2 and y1 y2, which are then fitted.
#pragma once

#include <cstddef>
#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace landmarks {

struct PointPair {
  Eigen::Vector4d pixels;  ///< Without distortion.
  double tolerance_px = 1;
};

/// The pairs that satisfy the best such equation, in their order. There must be four or more.
std::vector<std::size_t> epipolar_inliers(std::vector<PointPair> pairs);

}  // namespace landmarks
}  // namespace cometnav
