// The formal covariance takes every observation as independent. Real ones share errors, from frame
// to frame, across a region and with the light, so each is measured and added.
#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"

#include "arrival/body_frame.hpp"
#include "arrival/spin_bundle.hpp"
#include "arrival/spin_columns.hpp"
#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// The departures of at most this many frames are sampled for their variances.
constexpr std::size_t most_sampled_departures = 60;
constexpr std::size_t jackknife_regions = 8;
constexpr double most_departure_correlation = 0.9;
constexpr double most_scatter_per_twist = 1.2;
constexpr double held_frame_radii = 1e-4;
// A scatter of more than this many stated sigmas is no steady spin.
constexpr double steady_departure_sigmas = 4;

// Regions with equal numbers of points, by halving along each axis in turn.
std::vector<std::size_t> regions_of(std::span<const TiePoint> points) {
  std::vector<std::size_t> order(points.size());
  for (std::size_t k = 0; k < order.size(); ++k) order[k] = k;
  const auto bound = [&order](std::size_t part, std::size_t parts) {
    return order.begin() + static_cast<std::ptrdiff_t>(part * order.size() / parts);
  };
  for (std::size_t parts = 1, axis = 0; parts < jackknife_regions; parts *= 2, ++axis) {
    for (std::size_t part = 0; part < parts; ++part) {
      std::ranges::stable_sort(bound(part, parts), bound(part + 1, parts), {}, [&](std::size_t k) {
        return points[k].position_m(static_cast<Eigen::Index>(axis));
      });
    }
  }
  std::vector<std::size_t> regions(points.size());
  for (std::size_t k = 0; k < order.size(); ++k)
    regions[order[k]] = k * jackknife_regions / order.size();
  return regions;
}

}  // namespace

double SpinBundle::scatter_rad(const BlockSrif& filter) const {
  const std::size_t frames = model_.frames.size();
  const std::size_t sampled = std::min(frames, most_sampled_departures);
  std::vector<Eigen::Index> columns;
  for (std::size_t k = 0; k < 3 * sampled; ++k) {
    columns.push_back(spin_column::departure(k / 3 * frames / sampled) +
                      static_cast<Eigen::Index>(k % 3));
  }
  const Eigen::VectorXd variances = filter.covariance(columns).filter.diagonal();
  const Eigen::Array3d determined =
      1 - Eigen::Map<const Eigen::Array3Xd>(variances.data(), 3, variances.size() / 3)
                  .rowwise()
                  .mean() /
              (model_.departure_sigma_rad * model_.departure_sigma_rad);
  const Eigen::Array3d redundancy = static_cast<double>(frames) * determined;
  Eigen::Array3d squares_rad2 = Eigen::Array3d::Zero();
  for (const Eigen::Vector3d& departure : model_.departures_rad)
    squares_rad2 += departure.array().square();
  // A tilt rests on depths, and shadows that move bias those. A twist does not, and a wobble or
  // poor pointing shows in it too.
  return std::min(
      std::sqrt(squares_rad2.sum() / std::max(1.0, redundancy.sum())),
      most_scatter_per_twist * std::sqrt(squares_rad2.z() / std::max(1.0, redundancy.z())));
}

// How many frames in a row count as one: (1 + r) / (1 - r), for a correlation r between neighbours.
double SpinBundle::departure_persistence() const {
  const std::vector<Eigen::Vector3d>& departures = model_.departures_rad;
  double squares = 0;
  double products = 0;
  for (std::size_t k = 0; k < departures.size(); ++k) {
    squares += departures[k].squaredNorm();
    if (k > 0) products += departures[k].dot(departures[k - 1]);
  }
  const double correlation =
      squares > 0 ? std::clamp(products / squares, 0.0, most_departure_correlation) : 0;
  return (1 + correlation) / (1 - correlation);
}

// A point seems to move a little as the light changes. All may move alike, by about as much as they
// scatter, and that passes for this turn of the body.
double SpinBundle::lighting_turn_rad() const {
  const std::vector<View> views = model_.views();
  std::vector<double> scatters_m;
  scatters_m.reserve(points_.size());
  for (const TiePoint& point : points_) {
    const TieObservation& seen = point.observations.front();
    scatters_m.push_back(seen.sigma_px * pixel_at_m(views[seen.frame], point.position_m));
  }
  return std::sqrt(variance_factor_) * internal::median(scatters_m) / extent_of(points_).radius_m;
}

// From how far the spin moves when each region of the surface in turn counts for half. Leaving a
// region out altogether could cut the chain of frames, and measure only that.
Eigen::Matrix3d SpinBundle::jackknife_covariance(const LinearProblem& problem) const {
  const std::vector<std::size_t> regions = regions_of(points_);
  Eigen::Matrix<double, 3, jackknife_regions> changes;
  for (std::size_t region = 0; region < jackknife_regions; ++region) {
    LinearProblem lighter = problem;
    for (ImageEquations& image : lighter.arcs.front().images) {
      for (Sight& sight : image.sights) {
        if (regions[sight.landmark] != region) continue;
        sight.by_pose *= std::sqrt(0.5);
        sight.by_landmark *= std::sqrt(0.5);
        sight.residual *= std::sqrt(0.5);
      }
    }
    changes.col(static_cast<Eigen::Index>(region)) =
        2 * BlockSrif(lighter).correction().segment<3>(spin_column::spin);
  }
  changes.colwise() -= changes.rowwise().mean().eval();
  return changes * changes.transpose();
}

SpinEstimate SpinBundle::spin_estimate(std::span<const std::size_t> placed) const {
  const LinearProblem problem = linearise();
  const BlockSrif filter(problem);
  SpinEstimate found{.epoch = model_.epoch,
                     .alignment_rad = model_.alignment_rad,
                     .departure_rad = scatter_rad(filter)};
  found.is_steady =
      found.departure_rad < steady_departure_sigmas * options_->maplets.finder.pointing_sigma_rad;
  for (const std::size_t frame : placed)
    found.departures_rad.push_back(model_.departures_rad[frame]);

  // What the alignment's uncertainty gives is not inflated, since it is one error already.
  const Eigen::MatrixXd both =
      filter.covariance(std::array<Eigen::Index, 6>{0, 1, 2, 3, 4, 5}).filter;
  const Eigen::Matrix3d between = both.block<3, 3>(spin_column::spin, spin_column::alignment);
  const Eigen::Matrix3d aligned =
      between * both.bottomRightCorner<3, 3>().inverse() * between.transpose();
  const Eigen::Matrix3d spin_covariance =
      aligned + departure_persistence() * (both.topLeftCorner<3, 3>() - aligned) +
      jackknife_covariance(problem);
  const double rate_rad_s = model_.spin_rad_s.norm();
  const Eigen::Vector3d pole = model_.spin_rad_s / rate_rad_s;
  const Eigen::Vector3d east = internal::east_at(std::atan2(pole.y(), pole.x()));
  Eigen::Matrix3d elements_by_spin;
  elements_by_spin << east.transpose() / rate_rad_s, pole.cross(east).transpose() / rate_rad_s,
      pole.transpose();
  found.covariance = elements_by_spin * spin_covariance * elements_by_spin.transpose();
  const double span_s = model_.frames[placed.back()].time - model_.frames[placed.front()].time;
  found.covariance.diagonal() +=
      (lighting_turn_rad() * Eigen::Vector3d(0.5, 0.5, 1 / span_s)).cwiseAbs2();
  return found;
}

SpinBundle::Covariances SpinBundle::covariances() const {
  LinearProblem problem = linearise();
  const auto [centre_m, radius_m] = extent_of(points_);
  // Each point counts by its observations, so that a stray one cannot hold the frame.
  problem.landmark_constraints.resize(7, 3 * std::ssize(points_));
  problem.landmark_constraint_residuals.setZero(7);
  for (Eigen::Index k = 0; k < std::ssize(points_); ++k) {
    const Eigen::Vector3d arm = (points_[k].position_m - centre_m) / radius_m;
    auto columns = problem.landmark_constraints.middleCols<3>(3 * k);
    columns << Eigen::Matrix3d::Identity(), internal::cross_matrix(arm), arm.transpose();
    const auto beyond_two = static_cast<double>(points_[k].observations.size()) - 1.99;
    columns *= beyond_two / (held_frame_radii * radius_m * static_cast<double>(points_.size()));
  }
  const BlockSrif filter(problem);
  Covariances found;
  for (const ImageEquations& image : problem.arcs.front().images) {
    found.poses.emplace_back(image.pose_partials * filter.covariance(image.columns).filter *
                             image.pose_partials.transpose());
  }
  for (const auto& point : filter.landmark_covariances()) found.points_m2.push_back(point.filter);
  return found;
}

}  // namespace landmarks
}  // namespace cometnav
