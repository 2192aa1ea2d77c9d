#include "cometnav/landmarks/pointing_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"

#include "surface/sphere_points.hpp"

namespace cometnav {
namespace {

constexpr int outline_sides = 16;
constexpr int hull_directions = 600;
constexpr std::size_t chance_draws = 4000;

using Extents = Eigen::Array<double, outline_sides, 1>;
using SkyBox = Eigen::AlignedBox2d;

// Side 0 is +x, and side 4 is +y.
Eigen::Vector2d side_direction(int side) {
  const double angle_rad = 2 * std::numbers::pi * side / outline_sides;
  return {std::cos(angle_rad), std::sin(angle_rad)};
}

// The azimuthal equidistant projection, which holds at any angle from the boresight.
Eigen::Vector2d sky_angles_rad(const Eigen::Vector3d& direction) {
  return std::atan2(direction.head<2>().norm(), direction.z()) * direction.head<2>().normalized();
}

SkyBox box_around(const Extents& extents) {
  constexpr int quarter = outline_sides / 4;
  return {Eigen::Vector2d(-extents(2 * quarter), -extents(3 * quarter)),
          Eigen::Vector2d(extents(0), extents(quarter))};
}

// A convex outline meets the box if it reaches these along every side.
Extents near_sides_of(const SkyBox& box) {
  Extents sides;
  for (int side = 0; side < outline_sides; ++side) {
    const Eigen::Vector2d along = side_direction(side);
    sides(side) = along.dot(box.center()) - along.cwiseAbs().dot(box.sizes() / 2);
  }
  return sides;
}

// The largest upright box within the field, whatever the distortion does to its edges.
SkyBox inner_field(const Camera& camera) {
  const Eigen::Array2d half(camera.width / 2.0, camera.height / 2.0);
  const auto angles_rad = [&](double x, double y) {
    return sky_angles_rad(camera.direction(half * (1 + Eigen::Array2d(x, y)) - 0.5));
  };
  const Eigen::Vector2d middle = angles_rad(0, 0);
  Eigen::Vector2d reach = Eigen::Vector2d::Constant(INFINITY);
  for (const double edge : {-1, 1}) {
    for (const double along : {-1, 0, 1}) {
      reach.x() = std::min(reach.x(), std::abs(angles_rad(edge, along).x() - middle.x()));
      reach.y() = std::min(reach.y(), std::abs(angles_rad(along, edge).y() - middle.y()));
    }
  }
  return {middle - reach, middle + reach};
}

// The extents of the target, and their change with five errors of unit sigma: three of the
// position and two of the pointing.
struct UncertainOutline {
  UncertainOutline(std::span<const TargetOutline> outlines, const Eigen::Matrix3d& covariance_m2,
                   double pointing_sigma_rad) {
    for (const auto& [aim, points_m] : outlines) {
      const Eigen::Matrix3d axes = aim.attitude();
      for (const Eigen::Vector3d& point_m : points_m) {
        const Eigen::Vector2d place = sky_angles_rad(axes * (point_m - aim.position_m));
        for (int side = 0; side < outline_sides; ++side)
          extents(side) = std::max(extents(side), side_direction(side).dot(place));
      }
    }
    const LineOfAim& first = outlines.front().aim;
    const double floor_m2 = 1e-9 * covariance_m2.trace() + 1e-30;
    const Eigen::Matrix3d root_m =
        (covariance_m2 + floor_m2 * Eigen::Matrix3d::Identity()).llt().matrixL();
    const Eigen::Matrix3d root_rad = first.attitude() * root_m / first.position_m.norm();
    for (int side = 0; side < outline_sides; ++side) {
      const Eigen::Vector2d along = side_direction(side);
      by_errors.row(side) << Eigen::RowVector3d(-along.x(), -along.y(), extents(side)) * root_rad,
          pointing_sigma_rad * along.transpose();
    }
  }

  Extents extents = Extents::Constant(-INFINITY);
  Eigen::Matrix<double, outline_sides, 5> by_errors;
};

Eigen::Array2i tile_counts(const SkyBox& region, const SkyBox& field, const MosaicOptions& options,
                           bool& is_cut) {
  const Eigen::Array2d spare = (region.sizes() - field.sizes()).array().max(0);
  const Eigen::Array2d wanted =
      1 + (spare / ((1 - options.overlap) * field.sizes().array())).ceil();
  is_cut = wanted.prod() > options.most_tiles;
  Eigen::Array2i counts = wanted.min(options.most_tiles).cast<int>();
  while (counts.prod() > options.most_tiles) --counts(counts.x() > counts.y() ? 0 : 1);
  return counts;
}

// Where the mosaic lies: on the region, or on as much of its sunward part as the tiles can span.
SkyBox mosaic_box(const SkyBox& region, const SkyBox& field, const Eigen::Array2i& counts,
                  const MosaicOptions& options, const LineOfAim& aim) {
  const Eigen::Array2d widest =
      field.sizes().array() * (1 + (1 - options.overlap) * (counts.cast<double>() - 1));
  const Eigen::Vector2d size = region.sizes().array().min(widest).max(field.sizes().array());
  const double dark_share = (1 - aim.position_m.normalized().dot(aim.sun_m.normalized())) / 2;
  Eigen::Vector2d centre = region.center();
  centre.y() += std::clamp(region.sizes().y() - size.y(), 0.0, dark_share * region.sizes().y()) / 2;
  return {centre - size / 2, centre + size / 2};
}

void add_chances(const UncertainOutline& target, const SkyBox& whole,
                 std::span<const Extents> taken, std::span<const Extents> left_out,
                 MosaicPlan& plan) {
  static const std::vector<Eigen::Matrix<double, 5, 1>> draws = [] {
    std::vector<Eigen::Matrix<double, 5, 1>> errors(chance_draws);
    internal::Random random(1);
    for (auto& error : errors) std::ranges::generate(error, [&random] { return random.normal(); });
    return errors;
  }();
  std::vector<int> hits(taken.size());
  int inside = 0;
  for (const auto& error : draws) {
    const Extents extents = target.extents + target.by_errors.lazyProduct(error).array();
    const auto meets = [&extents](const Extents& sides) { return (extents >= sides).all(); };
    for (std::size_t k = 0; k < taken.size(); ++k) hits[k] += meets(taken[k]) ? 1 : 0;
    inside += whole.contains(box_around(extents)) && std::ranges::none_of(left_out, meets) ? 1 : 0;
  }
  plan.chance_in_field = inside / static_cast<double>(chance_draws);
  for (std::size_t k = 0; k < taken.size(); ++k)
    plan.tiles[k].chance_of_target = hits[k] / static_cast<double>(chance_draws);
}

}  // namespace

Eigen::Matrix3d LineOfAim::attitude(const Eigen::Vector2d& offset_rad) const {
  const Eigen::Vector3d z = -position_m.normalized();
  const Eigen::Vector3d across = sun_m.normalized().cross(z);
  const Eigen::Vector3d x = across.norm() > 1e-9 ? across.normalized() : z.unitOrthogonal();
  Eigen::Matrix3d axes;
  axes << x.transpose(), z.cross(x).transpose(), z.transpose();
  return internal::rotation_by({offset_rad.y(), -offset_rad.x(), 0}) * axes;
}

MosaicPlan plan_mosaic(const Camera& camera, std::span<const TargetOutline> outlines,
                       const Eigen::Matrix3d& position_covariance_m2,
                       const MosaicOptions& options) {
  const UncertainOutline target(outlines, position_covariance_m2, options.pointing_sigma_rad);
  const Extents region =
      target.extents + options.sigmas * target.by_errors.rowwise().norm().array();
  const SkyBox field = inner_field(camera);
  MosaicPlan plan{.search_cone_rad = std::min(region.maxCoeff(), std::numbers::pi)};
  const Eigen::Array2i counts = tile_counts(box_around(region), field, options, plan.is_cut);
  const SkyBox whole = mosaic_box(box_around(region), field, counts, options, outlines.front().aim);
  plan.columns = counts.x();
  plan.rows = counts.y();

  const Eigen::Array2d step =
      (whole.sizes() - field.sizes()).array() / (counts - 1).max(1).cast<double>();
  std::vector<Extents> taken;
  std::vector<Extents> left_out;
  for (int row = 0; row < plan.rows; ++row) {
    for (int k = 0; k < plan.columns; ++k) {
      const Eigen::Array2d place(row % 2 == 0 ? k : plan.columns - 1 - k, row);
      const Eigen::Vector2d offset_rad = whole.min() - field.min() + (place * step).matrix();
      const Extents sides = near_sides_of({field.min() + offset_rad, field.max() + offset_rad});
      const bool is_needed = (region >= sides).all() || counts.prod() == 1;
      (is_needed ? taken : left_out).push_back(sides);
      if (is_needed) plan.tiles.push_back({offset_rad});
    }
  }
  add_chances(target, whole, taken, left_out, plan);
  return plan;
}

std::vector<Eigen::Vector3d> extreme_vertices(const Mesh& mesh) {
  std::vector<Eigen::Vector3d> points = sphere_points(hull_directions);
  tbb::parallel_for(std::size_t{0}, points.size(), [&](std::size_t k) {
    points[k] = std::ranges::max(mesh.vertices_m, {}, [&](const Eigen::Vector3d& vertex_m) {
      return vertex_m.dot(points[k]);
    });
  });
  return points;
}

}  // namespace cometnav
