#include "arrival/point_surface.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "arrival/body_frame.hpp"
#include "arrival/smooth_field.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Along the side of a cube with the volume of the box around the body.
constexpr double cells_across_box = 84;
// The box reaches this far beyond all the points but the strays.
constexpr double box_margin_radii = 0.12;
constexpr double stray_share = 0.003;
constexpr int field_rounds = 4;
// Against the bending of the field, for a point whose place is known to well within a cell.
constexpr double point_weight = 20;
constexpr double slope_weight = 1.5;
// The mean cosine between the normal and the direction of the cameras that see a place.
constexpr double slope_towards_cameras = 0.8;
constexpr std::size_t most_ellipsoid_points = 500;
constexpr std::size_t most_rays_a_point = 6;
constexpr double most_points_in_sky_share = 0.01;
constexpr double most_prior_cells = 4;
constexpr int most_rods = 2;
constexpr double rod_radius_cells = 4;
constexpr double least_lobe_share = 0.03;

struct GroundPoint {
  Eigen::Vector3d position_m;
  std::vector<Eigen::Vector3d> towards_cameras;
  double depth_sigma_m = 0;
  bool is_confirmed = false;  // by a third view
  double trust = 1;
};

std::vector<GroundPoint> ground_points(const Reconstruction& network) {
  std::vector<GroundPoint> points;
  for (const TiePoint& tie : network.points) {
    GroundPoint point{.position_m = tie.position_m, .is_confirmed = tie.observations.size() > 2};
    double parallax_rad = 1e-6;
    double across_m = 0;
    const std::size_t rays = std::min(tie.observations.size(), most_rays_a_point);
    for (std::size_t k = 0; k < rays; ++k) {
      const TieObservation& seen = tie.observations[k * (tie.observations.size() - 1) / (rays - 1)];
      const PlacedFrame& frame = network.frames[seen.frame];
      const Eigen::Vector3d to_camera_m = frame.pose.position_m - tie.position_m;
      point.towards_cameras.push_back(to_camera_m.normalized());
      parallax_rad = std::max(
          parallax_rad, (point.towards_cameras.back() - point.towards_cameras.front()).norm());
      across_m = seen.sigma_px * to_camera_m.norm() * frame.camera.pixel_angle_rad();
    }
    point.depth_sigma_m = 2 * across_m / parallax_rad;
    points.push_back(std::move(point));
  }
  return points;
}

// The points p with |unit_from_body (p - centre)| = 1.
struct PriorEllipsoid {
  Eigen::Vector3d centre_m;
  Eigen::Matrix3d unit_from_body;

  double distance_m(const Eigen::Vector3d& point_m) const {
    return ((unit_from_body * (point_m - centre_m)).norm() - 1) * 3 / unit_from_body.trace();
  }
};

// Where the points cover only a part, it stays near to a sphere about the axis of spin.
PriorEllipsoid ellipsoid_through(std::span<const GroundPoint> points, double radius_m) {
  const auto ellipsoid_of = [radius_m](const Eigen::VectorXd& x) {
    const Eigen::Matrix3d shape{{x(3), x(6), x(7)}, {x(6), x(4), x(8)}, {x(7), x(8), x(5)}};
    return PriorEllipsoid{radius_m * x.head<3>(), (Eigen::Matrix3d::Identity() + shape) / radius_m};
  };
  const auto count = static_cast<Eigen::Index>(std::min(points.size(), most_ellipsoid_points));
  NumericProblem problem(Eigen::VectorXd::Zero(9), [&](const Eigen::VectorXd& x) {
    const PriorEllipsoid ellipsoid = ellipsoid_of(x);
    Eigen::VectorXd residuals(count + 9);
    for (Eigen::Index k = 0; k < count; ++k) {
      // A body departs from an ellipsoid by a tenth of its radius, in about twenty regions.
      const double miss =
          ellipsoid.distance_m(points[k * points.size() / count].position_m) / radius_m;
      residuals(k) =
          miss / internal::cauchy_sigma(0.1, miss, 3) * std::sqrt(20 / static_cast<double>(count));
    }
    residuals.tail<9>() = x / 0.2;
    residuals.segment<2>(count) *= 4;
    return residuals;
  });
  DampedSolver(9).minimise(problem, {.cost_tolerance = 1e-4});
  return ellipsoid_of(problem.estimate());
}

class SurfaceFitter {
 public:
  SurfaceFitter(const Reconstruction& network, std::span<const Outline> outlines)
      : points_(ground_points(network)) {
    const double radius_m = extent_of(network.points).from_origin_m();
    std::erase_if(points_, [&](const GroundPoint& point) {
      return point.position_m.norm() > 3 * radius_m || point.depth_sigma_m > 0.1 * radius_m;
    });
    if (points_.empty()) return;
    ellipsoid_ = ellipsoid_through(points_, radius_m);
    const Eigen::Vector3d half_m =
        ellipsoid_.unit_from_body.inverse().rowwise().norm().cwiseMin(3 * radius_m);
    box_ = {ellipsoid_.centre_m - half_m, ellipsoid_.centre_m + half_m};
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> places_m;
      places_m.reserve(points_.size());
      for (const GroundPoint& point : points_) places_m.push_back(point.position_m(axis));
      const double margin_m = box_margin_radii * radius_m;
      box_.min()(axis) =
          std::min(box_.min()(axis), internal::quantile(places_m, stray_share) - margin_m);
      box_.max()(axis) =
          std::max(box_.max()(axis), internal::quantile(places_m, 1 - stray_share) + margin_m);
    }
    cell_m_ = std::cbrt(box_.volume()) / cells_across_box;
    for (const Outline& outline : outlines) {
      if (!contradicts_points(outline)) outlines_.push_back(&outline);
    }
  }

  Mesh run() {
    if (!(cell_m_ > 0)) return {};
    DistanceGrid field;
    for (const int step : {4, 2, 1}) {
      const DistanceGrid coarser = std::exchange(field, lattice(step));
      FieldTerms terms{.cells_a_step = static_cast<double>(step),
                       .prior_m = Eigen::ArrayXf(field.nodes.prod())};
      tbb::parallel_for(0, field.nodes.prod(), [&](int k) {
        const Eigen::Vector3d place_m = field.position_m(k);
        // Outside, it levels off, so as not to deny a lobe that the points show.
        terms.prior_m(k) = static_cast<float>(
            std::min(ellipsoid_.distance_m(place_m), most_prior_cells * cell_m_));
        field.distances_m[k] = coarser.distances_m.empty()
                                   ? terms.prior_m(k)
                                   : static_cast<float>(coarser.at(place_m));
      });
      const Eigen::ArrayXf sky_m = sky_bounds_m(field);
      for (int round = 0; round < field_rounds; ++round) {
        if (round > 0 || step < 4) retrust(field);
        terms.least_m = sky_m;
        clear_lines_of_sight(field, terms.least_m);
        terms.probes = probes(field.cell_m);
        relax_field(terms, field);
      }
    }
    return joined_surface(field);
  }

 private:
  // A lobe whose light is too faint or too small in one frame passes there for empty sky.
  bool contradicts_points(const Outline& outline) const {
    const auto in_sky = std::ranges::count_if(points_, [&](const GroundPoint& point) {
      return outline.clearance_m(outline.predicted.pose.position_m, point.position_m) >
             2 * (cell_m_ + point.depth_sigma_m);
    });
    return static_cast<double>(in_sky) >
           most_points_in_sky_share * static_cast<double>(points_.size());
  }

  DistanceGrid lattice(int step) const {
    const double margin_m = 4 * cell_m_ + 2 * step * cell_m_;
    DistanceGrid grid{.corner_m = box_.min().array() - margin_m, .cell_m = step * cell_m_};
    grid.nodes = ((box_.sizes().array() + 2 * margin_m) / grid.cell_m).ceil().cast<int>() + 1;
    grid.distances_m.resize(grid.nodes.prod());
    return grid;
  }

  // A bound of a cell is enough to keep the surface out, and does not bend the field far from it.
  Eigen::ArrayXf sky_bounds_m(const DistanceGrid& field) const {
    Eigen::ArrayXf least_m(field.nodes.prod());
    tbb::parallel_for(0, field.nodes.prod(), [&](int k) {
      const Eigen::Vector3d place_m = field.position_m(k);
      double clear_m = field.on_border(k) ? field.cell_m : -1e9;
      for (const Outline* outline : outlines_) {
        if (clear_m >= field.cell_m) break;
        clear_m = std::max(
            clear_m,
            outline->clearance_m(outline->predicted.pose.position_m, place_m).value_or(clear_m));
      }
      least_m(k) = static_cast<float>(clear_m > 0 ? std::min(clear_m, field.cell_m) : -1e9);
    });
    return least_m;
  }

  void clear_lines_of_sight(const DistanceGrid& field, Eigen::ArrayXf& least_m) const {
    for (const GroundPoint& point : points_) {
      if (!point.is_confirmed || point.trust < 0.3) continue;
      for (const Eigen::Vector3d& direction : point.towards_cameras) {
        Eigen::Vector3d place_m =
            point.position_m + (2 * field.cell_m + 2 * point.depth_sigma_m) * direction;
        for (; box_.contains(place_m); place_m += field.cell_m * direction) {
          const Eigen::Array3d node = ((place_m - field.corner_m) / field.cell_m).array().round();
          float& bound_m = least_m((node.cast<int>() * field.strides()).sum());
          bound_m = std::max(bound_m, 0.0F);
        }
      }
    }
  }

  // A neck that few points lie in may be carved right through, and only the largest piece is kept.
  // So a rod joins it to the middle of the points that it leaves out.
  Mesh joined_surface(DistanceGrid& field) const {
    Mesh mesh = level_surface(field);
    for (int rod = 0; rod < most_rods && !mesh.faces.empty(); ++rod) {
      const RayCaster rays(mesh);
      std::vector<TiePoint> left_out;
      for (const GroundPoint& point : points_) {
        if (point.trust > 0.5 && height_above_m(rays, point.position_m) > 3 * cell_m_)
          left_out.push_back({.position_m = point.position_m});
      }
      if (static_cast<double>(left_out.size()) <
          least_lobe_share * static_cast<double>(points_.size()))
        break;
      const Eigen::Vector3d from_m = mass_properties(mesh).centroid_m;
      const Eigen::Vector3d along_m = extent_of(left_out).centre_m - from_m;
      for (int k = 0; k < field.nodes.prod(); ++k) {
        const Eigen::Vector3d place_m = field.position_m(k) - from_m;
        const double share = std::clamp(place_m.dot(along_m) / along_m.squaredNorm(), 0.0, 1.0);
        const double outside_m = (place_m - share * along_m).norm() - rod_radius_cells * cell_m_;
        field.distances_m[k] = std::min(field.distances_m[k], static_cast<float>(outside_m));
      }
      mesh = level_surface(field);
    }
    return mesh;
  }

  void retrust(const DistanceGrid& field) {
    for (GroundPoint& point : points_) {
      const double variance_m2 = std::pow(0.5 * field.cell_m, 2) + std::pow(point.depth_sigma_m, 2);
      point.trust = variance_m2 / internal::cauchy_variance(
                                      variance_m2, std::pow(field.at(point.position_m), 2), 2);
    }
  }

  std::vector<FieldProbe> probes(double step_m) const {
    std::vector<FieldProbe> all;
    for (const GroundPoint& point : points_) {
      Eigen::Vector3d outward = Eigen::Vector3d::Zero();
      for (const Eigen::Vector3d& direction : point.towards_cameras) outward += direction;
      const Eigen::Vector3d half_m = step_m * outward.normalized();
      const double weight = point.trust * point.trust * (point.is_confirmed ? 1 : 0.3) /
                            (1 + std::pow(3 * point.depth_sigma_m / cell_m_, 2));
      all.push_back({point.position_m, std::nullopt, 0, point_weight * weight});
      all.push_back({point.position_m + half_m, point.position_m - half_m,
                     2 * step_m * slope_towards_cameras, slope_weight * weight * step_m / cell_m_});
    }
    return all;
  }

  std::vector<GroundPoint> points_;
  std::vector<const Outline*> outlines_;
  PriorEllipsoid ellipsoid_;
  Eigen::AlignedBox3d box_;
  double cell_m_ = 0;
};

}  // namespace

Mesh surface_through(const Reconstruction& network, std::span<const Outline> outlines) {
  return SurfaceFitter(network, outlines).run();
}

}  // namespace landmarks
}  // namespace cometnav
