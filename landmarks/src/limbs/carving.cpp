// What is left of an enlarged ellipsoid when every frame's empty sky has been cut away.
#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "limbs/alignment.hpp"
#include "limbs/level_surface.hpp"
#include "limbs/limbs.hpp"
#include "limbs/tangents.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double cells_per_radius = 25;
constexpr double ellipsoid_growth = 0.4;
// The ellipsoid grows fully where its normal is this near to that of a lit limb, and not at all
// where it is this far: there, nothing would cut it back.
constexpr double near_limb_rad = 0.15;
constexpr double far_from_limb_rad = 0.4;
constexpr double distance_limit_cells = 3;
constexpr double least_axis_share = 0.1;

struct Cutter {
  const Outline* outline;
  Eigen::Vector3d position_m;
};

double growth_towards(const Eigen::Vector3d& normal, std::span<const Eigen::Vector3d> seen) {
  double cosine = 0;
  for (const Eigen::Vector3d& other : seen) cosine = std::max(cosine, normal.dot(other));
  const double cover =
      (far_from_limb_rad - std::acos(std::min(1.0, cosine))) / (far_from_limb_rad - near_limb_rad);
  return ellipsoid_growth * std::clamp(cover, 0.0, 1.0);
}

// [1 2 1] / 4 along each axis, which rounds the creases between one frame's cut and the next.
void smooth_distances(DistanceGrid& grid) {
  for (const int stride : grid.strides()) {
    const std::vector<float> rough = grid.distances_m;
    for (int k = stride; k + stride < std::ssize(rough); ++k) {
      grid.distances_m[k] = (rough[k - stride] + 2 * rough[k] + rough[k + stride]) / 4;
    }
  }
}

DistanceGrid carve_grid(const Ellipsoid& ellipsoid, std::span<const Cutter> cutters) {
  // Limbs from one side only may leave an axis near zero.
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> principal(ellipsoid.axes_m);
  Eigen::Vector3d radii_m = principal.eigenvalues().cwiseAbs();
  radii_m = radii_m.cwiseMax(least_axis_share * radii_m.maxCoeff());
  const Eigen::Matrix3d axes_m =
      principal.eigenvectors() * radii_m.asDiagonal() * principal.eigenvectors().transpose();
  const Eigen::Matrix3d unit_from_body = axes_m.inverse();

  DistanceGrid grid;
  grid.cell_m = std::cbrt(radii_m.prod()) / cells_per_radius;
  const Eigen::Array3d half_m =
      (1 + ellipsoid_growth) * axes_m.rowwise().norm().array() + 4 * grid.cell_m;
  grid.corner_m = ellipsoid.centre_m - half_m.matrix();
  grid.nodes = (2 * half_m / grid.cell_m).ceil().cast<int>() + 1;
  grid.distances_m.resize(grid.nodes.prod());
  const double limit_m = distance_limit_cells * grid.cell_m;

  std::vector<Eigen::Vector3d> normals;
  for (const Cutter& cutter : cutters) {
    std::ranges::copy(limb_normals(*cutter.outline), std::back_inserter(normals));
  }

  tbb::parallel_for(0, grid.nodes.prod(), [&](int index) {
    const Eigen::Vector3d point_m = grid.position_m(index);
    const Eigen::Vector3d unit = unit_from_body * (point_m - ellipsoid.centre_m);
    const Eigen::Vector3d gradient = unit_from_body * unit.normalized();
    double distance_m = -limit_m;
    for (const Cutter& cutter : cutters) {
      distance_m = std::max(
          distance_m, cutter.outline->clearance_m(cutter.position_m, point_m).value_or(distance_m));
      if (distance_m >= limit_m) break;
    }
    double above_m = (unit.norm() - 1) / gradient.norm();
    if (above_m > distance_m && distance_m < limit_m) {
      above_m -= growth_towards(gradient.normalized(), normals) / gradient.norm();
    }
    grid.distances_m[index] = static_cast<float>(std::min(limit_m, std::max(distance_m, above_m)));
  });
  smooth_distances(grid);
  return grid;
}

}  // namespace

CarvedShape carve_shape(std::span<const Outline> outlines) {
  CarvedShape shape;
  shape.poses.resize(outlines.size());
  const LimbAlignment alignment = align_limbs(outlines);
  std::vector<Cutter> cutters;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    const std::optional<Eigen::Vector3d>& position_m = alignment.positions_m[k];
    if (!position_m) continue;
    cutters.push_back({&outlines[k], *position_m});
    shape.poses[k] = Pose{outlines[k].predicted.pose.camera_from_body, *position_m};
  }
  if (cutters.empty()) {
    const auto usable = std::ranges::count(outlines, std::string(), &Outline::objection);
    shape.reason = fmt::format(
        "a first shape needs {} frames or more of the whole body; {} of {} show a limb{}",
        least_outlines, usable, outlines.size(),
        std::cmp_less(usable, least_outlines) ? "" : ", but too few of those fit together");
    return shape;
  }
  shape.mesh = level_surface(carve_grid(alignment.ellipsoid, cutters));
  if (shape.mesh.faces.empty()) shape.reason = "the limbs carve the whole body away";
  return shape;
}

}  // namespace landmarks
}  // namespace cometnav
