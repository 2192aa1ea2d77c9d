#include "limbs/tangents.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int normals_each_side = 4;
constexpr double normal_step_rad = radians(21);
constexpr double least_limb_cos_incidence = 0.03;
// Of the angle between two lines of sight. Nearer to parallel, their plane is ill defined.
constexpr double least_parallax_sine = 0.2;

// Turns a plane through the camera from `inward` to `outward`, and gives the last ray that it
// holds.
const LimbRay& outermost_ray(const Outline& outline, const Eigen::Vector3d& inward,
                             const Eigen::Vector3d& outward) {
  return *std::ranges::max_element(outline.rays, {}, [&](const LimbRay& ray) {
    return ray.direction.dot(outward) / std::max(1e-9, ray.direction.dot(inward));
  });
}

}  // namespace

std::vector<Eigen::Vector3d> limb_normals(const Outline& outline) {
  const Eigen::Matrix3d body_from_chart = outline.chart_from_body.transpose();
  const Eigen::Vector3d ahead = body_from_chart.col(2);
  std::vector<Eigen::Vector3d> normals;
  for (int k = -normals_each_side; k <= normals_each_side; ++k) {
    const double angle_rad = k * normal_step_rad;
    const Eigen::Vector3d outward =
        body_from_chart * Eigen::Vector3d(std::cos(angle_rad), std::sin(angle_rad), 0);
    const LimbRay& ray = outermost_ray(outline, ahead, outward);
    if (!ray.cut) normals.push_back(ray.direction.cross(outward.cross(ahead)).normalized());
  }
  return normals;
}

std::vector<Eigen::Vector3d> shared_tangents(const Outline& first, const Eigen::Vector3d& first_m,
                                             const Outline& second, const Eigen::Vector3d& second_m,
                                             const Eigen::Vector3d& centre_m) {
  const Eigen::Vector3d across =
      (first_m - centre_m).normalized().cross((second_m - centre_m).normalized());
  if (across.norm() <
      std::max({least_parallax_sine, 2 * first.extent_rad, 2 * second.extent_rad})) {
    return {};
  }
  const Eigen::Vector3d inward = across.cross(second_m - first_m).normalized();
  std::vector<Eigen::Vector3d> tangents;
  for (const double side : {-1.0, 1.0}) {
    const Eigen::Vector3d outward = side * across.normalized();
    const LimbRay& one = outermost_ray(first, inward, outward);
    const LimbRay& other = outermost_ray(second, inward, outward);
    Eigen::Vector3d normal = one.direction.cross(other.direction).normalized();
    if (normal.dot(outward) < 0) normal = -normal;
    const double cos_incidence =
        std::min(normal.dot(first.predicted.towards_sun), normal.dot(second.predicted.towards_sun));
    if (!one.cut && !other.cut && cos_incidence > least_limb_cos_incidence) {
      tangents.push_back(normal);
    }
  }
  return tangents;
}

}  // namespace landmarks
}  // namespace cometnav
