#include "arrival/body_frame.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// The axis of spin passes about this near to the middle of what was seen, in radii.
constexpr double axis_prior_radii = 0.2;
constexpr double wobble_turn_rad = radians(50);

struct AxisFit {
  Eigen::Vector2d offset_m = Eigen::Vector2d::Zero();
  double sigma_m = INFINITY;
};

// An origin off the axis makes the spacecraft's path wobble once a turn. This finds the offset that
// leaves the path straightest over three frames, or else its difference from the stated path.
// Manoeuvres are outliers.
AxisFit fit_axis(const SpinModel& model, std::span<const std::size_t> placed,
                 const Eigen::Vector3d& centre_m, const Eigen::Matrix<double, 3, 2>& equator,
                 double prior_m, bool against_stated) {
  const auto time_of = [&](std::size_t frame) { return model.frames[frame].time; };
  const auto path_at = [&](std::size_t frame) {
    const Eigen::Matrix3d turned = model.j2000_from_body(time_of(frame));
    Eigen::Matrix3d row;  // the partials by the offset, and the position
    row << turned * equator, model.positions_m[frame] - turned * centre_m;
    if (against_stated) row.col(2) -= model.frames[frame].position_m;
    return row;
  };
  const double step_s = std::min(wobble_turn_rad / model.spin_rad_s.norm(),
                                 (time_of(placed.back()) - time_of(placed.front())) / 3);
  const auto next_after = [&](std::size_t frame) {
    return std::ranges::upper_bound(placed, time_of(frame) + step_s, {}, time_of);
  };
  std::vector<Eigen::Matrix3d> bends;
  for (const std::size_t first : placed) {
    const auto middle = next_after(first);
    const auto last = middle == placed.end() ? middle : next_after(*middle);
    if (last == placed.end()) break;
    const double share = (time_of(*middle) - time_of(first)) / (time_of(*last) - time_of(first));
    // In the camera's axes, since the range is known far less well than the direction.
    bends.emplace_back(model.frames[*middle].camera_from_j2000 *
                       (path_at(*middle) - (1 - share) * path_at(first) - share * path_at(*last)));
  }

  AxisFit fit;
  Srif filter(2);
  // Overlapping bends share their frames' errors, and a true bend is common to many.
  const double alike = std::max(2.0, static_cast<double>(bends.size()) / 20);
  for (int pass = 0; pass < 5 && !bends.empty(); ++pass) {
    filter.reset(2);
    for (int k = 0; k < 2; ++k) filter.add_prior(k, 0, prior_m);
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> misses_m;
      misses_m.reserve(bends.size());
      for (const Eigen::Matrix3d& bend : bends)
        misses_m.push_back(std::abs(bend(axis, 2) - bend.row(axis).head<2>().dot(fit.offset_m)));
      const double sigma_m = std::max(1e-6 * prior_m, internal::sigma_per_median_size *
                                                          internal::median(std::vector(misses_m)));
      for (std::size_t k = 0; k < bends.size(); ++k) {
        const Eigen::RowVector3d row =
            bends[k].row(axis) /
            (std::sqrt(alike) * internal::cauchy_sigma(sigma_m, misses_m[k], 2));
        filter.add(row.head<2>(), row.tail<1>());
      }
    }
    Eigen::Matrix2d covariance_m2;
    if (!filter.solve(fit.offset_m) || !filter.covariance(covariance_m2)) return {};
    fit.sigma_m = std::sqrt(covariance_m2.trace() / 2);
  }
  return fit;
}

}  // namespace

void FrameChange::apply(Pose& pose) const {
  apply(pose.position_m);
  pose.camera_from_body *= turn.transpose();
}

void FrameChange::apply(PoseCovariance& covariance) const {
  PoseCovariance map = PoseCovariance::Identity();
  map.topLeftCorner<3, 3>() = scale * turn;
  covariance = map * covariance * map.transpose();
}

void FrameChange::apply(Mesh& mesh) const {
  for (Eigen::Vector3d& vertex_m : mesh.vertices_m) apply(vertex_m);
}

void FrameChange::apply(Reconstruction& network) const {
  for (PlacedFrame& frame : network.frames) {
    apply(frame.pose);
    if (frame.towards_sun) frame.towards_sun = turn * *frame.towards_sun;
    if (frame.covariance) apply(*frame.covariance);
  }
  for (TiePoint& point : network.points) {
    apply(point.position_m);
    point.covariance_m2 = scale * scale * turn * point.covariance_m2 * turn.transpose();
  }
}

void FrameChange::apply(MapletDatabase& database) const {
  for (MapletFrame& frame : database.frames) {
    apply(frame.view.pose);
    apply(frame.first_pose);
    apply(frame.first_covariance);
    frame.view.towards_sun = turn * frame.view.towards_sun;
  }
  for (Maplet& maplet : database.maplets) {
    apply(maplet.origin_m);
    maplet.covariance_m2 = scale * scale * turn * maplet.covariance_m2 * turn.transpose();
    maplet.maplet_from_body *= turn.transpose();
    maplet.cell_m *= scale;
    for (float& height_m : maplet.heights_m.pixels()) height_m *= static_cast<float>(scale);
  }
  apply(database.surface);
  apply(database.datum);
}

void FrameChange::apply(SpinModel& model) const {
  for (std::size_t frame = 0; frame < model.frames.size(); ++frame) {
    Eigen::Vector3d& position_m = model.positions_m[frame];
    position_m = scale * (position_m - model.j2000_from_body(model.frames[frame].time) * origin_m);
  }
  model.attitude *= turn.transpose();
}

PointExtent extent_of(std::span<const TiePoint> points) {
  const auto median_of = [&points](const auto& value_of) {
    std::vector<double> values;
    values.reserve(points.size());
    for (const TiePoint& point : points) values.push_back(value_of(point.position_m));
    return internal::median(values);
  };
  Eigen::Vector3d centre_m;
  for (int axis = 0; axis < 3; ++axis)
    centre_m(axis) = median_of([axis](const Eigen::Vector3d& point_m) { return point_m(axis); });
  return {centre_m,
          median_of([&](const Eigen::Vector3d& point_m) { return (point_m - centre_m).norm(); })};
}

BodyFrame choose_body_frame(const SpinModel& model, std::span<const std::size_t> placed,
                            const Eigen::Vector3d& centre_m, double radius_m,
                            const Eigen::Vector3d& length) {
  const Eigen::Vector3d z = model.attitude.transpose() * model.spin_rad_s.normalized();
  const Eigen::Vector3d across = z.cross(length);
  const Eigen::Vector3d y = across.norm() > 1e-6 ? across.normalized() : z.unitOrthogonal();
  BodyFrame frame;
  frame.change.turn << y.cross(z).transpose(), y.transpose(), z.transpose();

  const Eigen::Matrix<double, 3, 2> equator = frame.change.turn.topRows<2>().transpose();
  AxisFit axis{.sigma_m = axis_prior_radii * radius_m};
  for (const bool against_stated : {false, true}) {
    const AxisFit fit =
        fit_axis(model, placed, centre_m, equator, axis_prior_radii * radius_m, against_stated);
    if (fit.sigma_m < axis.sigma_m) axis = fit;
  }
  frame.change.origin_m = centre_m + equator * axis.offset_m;
  frame.axis_sigma_m = axis.sigma_m;

  SpinModel moved = model;
  frame.change.apply(moved);
  const auto mean_of = [&placed](const auto& value_of) {
    double sum = 0;
    for (const std::size_t k : placed) sum += value_of(k);
    return sum / static_cast<double>(placed.size());
  };
  const double scale = mean_of([&](std::size_t k) {
    return model.frames[k].position_m.norm() / moved.positions_m[k].norm();
  });
  frame.change.scale = scale;
  frame.position_misfit_share = std::sqrt(mean_of([&](std::size_t k) {
    const Eigen::Vector3d& stated_m = model.frames[k].position_m;
    return (scale * moved.positions_m[k] - stated_m).squaredNorm() / (3 * stated_m.squaredNorm());
  }));
  return frame;
}

}  // namespace landmarks
}  // namespace cometnav
