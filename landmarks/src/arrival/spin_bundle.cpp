#include "arrival/spin_bundle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

#include "arrival/spin_columns.hpp"
#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// So loose that the stated positions give the scale and the origin, and bend nothing.
constexpr double stated_position_share = 0.1;
constexpr double tie_half_weight_chi2 = 6;
constexpr double loop_turn_rad = radians(75);
constexpr double false_tie_chi2 = 25;
// Views that are exactly alike leave no residual.
constexpr double least_tie_variance_factor = 1e-3;

// A point that two views hardly separate stays within about a field's width of where it is.
double loose_point_sigma_m(const View& view) {
  return view.pose.position_m.norm() * view.camera.pixel_angle_rad() * view.camera.width;
}

}  // namespace

SpinBundle::SpinBundle(SpinModel start, std::vector<TiePoint> tracks,
                       const CharacterisationOptions& options)
    : model_(std::move(start)), points_(std::move(tracks)), options_(&options) {
  for (const TiePoint& point : points_) {
    std::vector<double>& sigmas_px = sigmas_px_.emplace_back();
    for (const TieObservation& seen : point.observations) sigmas_px.push_back(seen.sigma_px);
  }
  squares_ = sigmas_px_;
  triangulate(3);
}

// From where the first ray passes the origin. In a narrow field the problem is nearly linear.
void SpinBundle::triangulate(int steps) {
  const std::vector<View> views = model_.views();
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, points_.size(), 64), [&](const auto& part) {
    Srif filter(3);
    for (std::size_t k = part.begin(); k < part.end(); ++k) {
      Eigen::Vector3d& position_m = points_[k].position_m;
      const std::vector<TieObservation>& observations = points_[k].observations;
      const View& first = views[observations.front().frame];
      const Eigen::Vector3d ray = first.pose.camera_from_body.transpose() *
                                  first.camera.direction(observations.front().pixel).normalized();
      position_m = first.pose.position_m + std::abs(first.pose.position_m.dot(ray)) * ray;
      for (int step = 0; step <= steps; ++step) {
        filter.reset(3);
        for (int axis = 0; axis < 3; ++axis) filter.add_prior(axis, 0, loose_point_sigma_m(first));
        for (std::size_t n = 0; n < observations.size(); ++n) {
          const auto& [frame, measured, sigma_px] = observations[n];
          const auto [pixel, by_pose] =
              project_point(views[frame].camera, views[frame].pose, position_m);
          squares_[k][n] = pixel ? ((measured - *pixel) / sigma_px).squaredNorm() : 1e12;
          if (pixel && step < steps) {
            filter.add(by_pose.template leftCols<3>() / -sigmas_px_[k][n],
                       (measured - *pixel) / sigmas_px_[k][n]);
          }
        }
        Eigen::Vector3d change_m;
        if (step < steps && filter.solve(change_m)) position_m += change_m;
      }
    }
  });
}

bool SpinBundle::closes_loop(const TiePoint& point) const {
  const auto is_far = [this](const TieObservation& a, const TieObservation& b) {
    return (model_.frames[b.frame].time - model_.frames[a.frame].time) * model_.spin_rad_s.norm() >
           loop_turn_rad;
  };
  return std::ranges::adjacent_find(point.observations, is_far) != point.observations.end();
}

void SpinBundle::reweight(double tolerance, Widened widened) {
  std::vector<double> all;
  for (const std::vector<double>& squares : squares_) {
    // The point's own three coordinates take up part of its residuals.
    const double equations = 2 * static_cast<double>(squares.size());
    for (const double square : squares) all.push_back(square * equations / (equations - 3));
  }
  if (all.empty()) return;
  variance_factor_ =
      std::max(least_tie_variance_factor, internal::median(all) / internal::median_chi2_of_a_pair);
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const double own = widened == Widened::all || closes_loop(points_[k]) ? tolerance : 1;
    for (std::size_t n = 0; n < squares_[k].size(); ++n) {
      sigmas_px_[k][n] = points_[k].observations[n].sigma_px *
                         std::sqrt(internal::cauchy_variance(variance_factor_, squares_[k][n],
                                                             own * own * tie_half_weight_chi2));
    }
  }
}

ImageEquations SpinBundle::image_equations(std::size_t frame, const Pose& pose) const {
  ImageEquations image{std::vector<Eigen::Index>(12), Eigen::Matrix<double, 6, 12>::Zero()};
  std::iota(image.columns.begin(), image.columns.begin() + 6, spin_column::spin);
  std::iota(image.columns.begin() + 6, image.columns.end(), spin_column::position(frame));
  const Epoch& time = model_.frames[frame].time;
  const double after_s = time - model_.epoch;
  // The body turns about its own axes by this much for a change of the spin.
  const Eigen::Matrix3d turn_by_spin =
      after_s * model_.attitude.transpose() * internal::right_jacobian(after_s * model_.spin_rad_s);
  image.pose_partials.block<3, 3>(0, 0) = internal::cross_matrix(pose.position_m) * turn_by_spin;
  image.pose_partials.block<3, 3>(3, 0) = pose.camera_from_body * turn_by_spin;
  image.pose_partials.block<3, 3>(3, 3) = internal::rotation_by(model_.departures_rad[frame]);
  image.pose_partials.block<3, 3>(0, 6) = model_.j2000_from_body(time).transpose();
  image.pose_partials.block<3, 3>(3, 9) = internal::right_jacobian(-model_.departures_rad[frame]);
  return image;
}

LinearProblem SpinBundle::linearise() const {
  const std::vector<View> views = model_.views();
  LinearProblem problem{.solved = spin_column::position(views.size()), .arcs = {{}}};
  problem.prior_weights = problem.prior_offsets = Eigen::VectorXd::Zero(problem.solved);
  const auto add_prior = [&problem](Eigen::Index first, const Eigen::Vector3d& offset,
                                    double sigma) {
    problem.prior_weights.segment<3>(first).setConstant(1 / sigma);
    problem.prior_offsets.segment<3>(first) = offset;
  };
  // This only bounds a step, where the frames show no turn.
  add_prior(spin_column::spin, Eigen::Vector3d::Zero(), model_.spin_rad_s.norm());
  add_prior(spin_column::alignment, -model_.alignment_rad, options_->alignment_sigma_rad);
  std::vector<ImageEquations>& images = problem.arcs.front().images;
  for (std::size_t frame = 0; frame < views.size(); ++frame) {
    const Eigen::Vector3d& stated_m = model_.frames[frame].position_m;
    add_prior(spin_column::position(frame), stated_m - model_.positions_m[frame],
              stated_position_share * stated_m.norm());
    add_prior(spin_column::departure(frame), -model_.departures_rad[frame],
              model_.departure_sigma_rad);
    images.push_back(image_equations(frame, views[frame].pose));
  }
  for (std::size_t k = 0; k < points_.size(); ++k) {
    const TiePoint& point = points_[k];
    // A prior in the body frame would resist a change of the rate, so it is all but nothing.
    problem.landmarks.push_back({Eigen::Vector3d::Constant(
        1e-3 / loose_point_sigma_m(views[point.observations.front().frame]))});
    for (std::size_t n = 0; n < point.observations.size(); ++n) {
      const TieObservation& seen = point.observations[n];
      const View& view = views[seen.frame];
      const auto [pixel, by_pose] = project_point(view.camera, view.pose, point.position_m);
      if (!pixel) continue;
      const double weight = 1 / sigmas_px_[k][n];
      images[seen.frame].sights.push_back({static_cast<Eigen::Index>(k), weight * by_pose,
                                           -weight * by_pose.leftCols<3>(),
                                           weight * (seen.pixel - *pixel)});
    }
  }
  return problem;
}

void SpinBundle::apply(const Eigen::VectorXd& correction) {
  model_.spin_rad_s += correction.segment<3>(spin_column::spin);
  model_.alignment_rad += correction.segment<3>(spin_column::alignment);
  for (std::size_t frame = 0; frame < model_.frames.size(); ++frame) {
    model_.positions_m[frame] += correction.segment<3>(spin_column::position(frame));
    model_.departures_rad[frame] += correction.segment<3>(spin_column::departure(frame));
  }
}

bool SpinBundle::adjust(std::span<const double> tolerances, Widened widened) {
  for (const double tolerance : tolerances) {
    reweight(tolerance, widened);
    const LinearProblem problem = linearise();
    const BlockSrif filter(problem);
    if (!filter.correction().allFinite()) return false;
    apply(filter.correction());
    if (tolerance == 1) {
      model_.departure_sigma_rad =
          std::max(options_->maplets.finder.pointing_sigma_rad, scatter_rad(filter));
    }
    triangulate(2);
  }
  reweight(1);
  return true;
}

std::vector<std::size_t> SpinBundle::counts() const {
  std::vector<std::size_t> counts(model_.frames.size());
  for (const TiePoint& point : points_) {
    for (const TieObservation& seen : point.observations) ++counts[seen.frame];
  }
  return counts;
}

void SpinBundle::prune(std::size_t least_a_frame) {
  for (std::size_t k = 0; k < points_.size(); ++k) {
    std::vector<TieObservation> kept;
    for (std::size_t n = 0; n < squares_[k].size(); ++n) {
      if (squares_[k][n] < false_tie_chi2 * variance_factor_)
        kept.push_back(points_[k].observations[n]);
    }
    points_[k].observations = kept.size() < 2 ? std::vector<TieObservation>() : std::move(kept);
  }
  const std::vector<std::size_t> left = counts();
  for (TiePoint& point : points_) {
    std::erase_if(point.observations,
                  [&](const TieObservation& seen) { return left[seen.frame] < least_a_frame; });
  }
  std::erase_if(points_, [](const TiePoint& point) { return point.observations.size() < 2; });
  *this = SpinBundle(std::move(model_), std::move(points_), *options_);
  reweight(1);
}

}  // namespace landmarks
}  // namespace cometnav
