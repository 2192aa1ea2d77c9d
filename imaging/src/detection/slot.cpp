#include "detection/slot.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

namespace cometnav::imaging {
namespace {

// Motion must lower chi squared by this much and to this share, and span this many pixels. The
// share is what a star fails whose centroid was spoilt in a frame or two.
constexpr double largest_unexplained_share = 0.15;
constexpr double least_motion_chi_squared = 40;
constexpr double least_motion_px = 1.5;

Eigen::Vector3d boresight_of(const ScreenedFrame& frame) {
  const Camera& camera = frame.view.camera;
  return frame.view.astrometric_direction({camera.width / 2.0, camera.height / 2.0});
}

// On the boresight that is nearest to all the others.
Eigen::Matrix3d plane_of(std::span<const ScreenedFrame> frames) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const ScreenedFrame& frame : frames) sum += boresight_of(frame);
  const Eigen::Vector3d centre = boresight_of(*std::ranges::max_element(
      frames, {}, [&](const ScreenedFrame& frame) { return boresight_of(frame).dot(sum); }));
  const double ra_rad = std::atan2(centre.y(), centre.x());
  const Eigen::Vector3d east = internal::east_at(ra_rad);
  Eigen::Matrix3d plane;
  plane << east.transpose(), centre.cross(east).transpose(), centre.transpose();
  return plane;
}

std::size_t frames_needed(std::size_t frames, const DetectionOptions& options) {
  const std::size_t usual = std::max<std::size_t>(3, (3 * frames + 4) / 5);
  return options.min_frames ? *options.min_frames : std::min(usual, frames);
}

}  // namespace

Eigen::Vector2d detector_pixel(const ScreenedFrame& frame, const Source& source) {
  const auto [first_sample, first_line, binning] = frame.readout;
  return (source.pixel.array() + 0.5) * binning - 0.5 + Eigen::Array2d(first_sample, first_line);
}

Slot::Slot(std::span<ScreenedFrame> frames, const DetectionOptions& options)
    : frames_(frames),
      options_(options),
      min_frames_(frames_needed(frames.size(), options)),
      plane_from_j2000_(plane_of(frames)) {
  const auto [first, last] = std::ranges::minmax_element(frames, {}, &ScreenedFrame::time);
  half_span_s_ = std::max((last->time - first->time) / 2, 1e-6);
  for (const ScreenedFrame& frame : frames) {
    unit_rad_ = std::max(unit_rad_, frame.view.camera.pixel_angle_rad());
    times_.push_back((frame.time - first->time) / half_span_s_ - 1);
  }
  for (const ScreenedFrame& frame : frames) {
    std::vector<Eigen::Vector2d> places;
    places.reserve(frame.sources.size());
    for (const ScreenedSource& seen : frame.sources) {
      const Eigen::Vector3d on =
          plane_from_j2000_ * frame.view.astrometric_direction(seen.source.pixel);
      places.emplace_back(on.head<2>() / (on.z() > 0.1 ? on.z() * unit_rad_ : NAN));
    }
    places_.emplace_back(std::move(places));
  }
  measure_bends();
}

void Slot::measure_bends() {
  bends_.assign(size(), Eigen::Vector2d::Zero());
  double mean_time = 0;
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  std::vector<Eigen::Vector2d> shifts;
  for (std::size_t k = 0; k < size(); ++k) {
    const std::optional<Trajectory::State>& observer = frames_[k].view.observer;
    if (!observer) return;
    shifts.emplace_back(-(plane_from_j2000_ * observer->position_m).head<2>() /
                        (options_.nearest_m * unit_rad_));
    mean += shifts.back() / static_cast<double>(size());
    mean_time += times_[k] / static_cast<double>(size());
  }
  Eigen::Vector2d slope = Eigen::Vector2d::Zero();
  double spread = 1e-12;
  for (std::size_t k = 0; k < size(); ++k) {
    slope += (times_[k] - mean_time) * (shifts[k] - mean);
    spread += std::pow(times_[k] - mean_time, 2);
  }
  for (std::size_t k = 0; k < size(); ++k)
    bends_[k] = shifts[k] - mean - (times_[k] - mean_time) / spread * slope;
}

void Slot::settle(const SourceGroup& group, SourceFate fate) {
  for (const SourceRef at : group) frames_[at.frame].sources[at.source].fate = fate;
}

std::vector<SourceRef> Slot::open_sources() const {
  std::vector<SourceRef> open;
  for (std::size_t frame = 0; frame < size(); ++frame) {
    for (std::size_t source = 0; source < frames_[frame].sources.size(); ++source) {
      if (is_open({frame, source}) && place({frame, source}).allFinite())
        open.push_back({frame, source});
    }
  }
  std::ranges::stable_sort(open, {}, [&](SourceRef at) { return (*this)[at].magnitude; });
  return open;
}

double Slot::magnitude(const SourceGroup& group) const {
  std::vector<float> magnitudes;
  for (const SourceRef at : group) magnitudes.push_back((*this)[at].magnitude);
  return internal::median(magnitudes);
}

// Hot pixels and faint neighbours move a centroid by about a tenth of its source's width.
double Slot::sigma(SourceRef at) const {
  const Source& source = (*this)[at].source;
  const ScreenedFrame& frame = frames_[at.frame];
  return std::sqrt(source.covariance_px2.trace() / 2 + std::pow(frame.error_floor_px, 2) +
                   std::pow(source.width_px / 10, 2)) *
         frame.view.camera.pixel_angle_rad() / unit_rad_;
}

Track Slot::fit(SourceGroup members) const {
  Track track{.members = std::move(members)};
  // Start and rate on each axis, then nearness; the first two alone are a source at rest.
  const auto fitted = [&](Eigen::Index parameters) {
    Srif filter(parameters);
    for (const SourceRef at : track.members) {
      Eigen::Matrix<double, 2, 5> partials;
      partials << Eigen::Matrix2d::Identity(), times_[at.frame] * Eigen::Matrix2d::Identity(),
          bends_[at.frame];
      filter.add(partials.leftCols(parameters) / sigma(at), place(at) / sigma(at));
    }
    if (parameters == 5) filter.add_prior(4, 0, 1);
    return filter;
  };
  const Srif at_rest = fitted(2);
  Srif moving = fitted(5);
  Eigen::Matrix<double, 5, 1> estimate = Eigen::Matrix<double, 5, 1>::Zero();
  if (moving.solve(estimate) && estimate[4] < 0) {
    estimate[4] = 0;
    moving = fitted(4);
  }
  if (moving.solve(estimate)) {
    track.start = estimate.head<2>();
    track.rate = estimate.segment<2>(2);
    track.nearness = estimate[4];
    if (moving.parameters() == 5) track.nearness_sigma = 1 / std::abs(moving.array()(4, 4));
    Eigen::AlignedBox2d path;
    for (const SourceRef at : track.members) path.extend(predict(track, at.frame));
    const double before = at_rest.residual_sum_of_squares();
    const double after = moving.residual_sum_of_squares();
    track.moves = path.diagonal().norm() > least_motion_px &&
                  before - after > least_motion_chi_squared &&
                  after < largest_unexplained_share * before;
  }
  if (!track.moves && at_rest.solve(estimate))
    track = {.members = std::move(track.members), .start = estimate.head<2>()};
  for (const SourceRef at : track.members)
    track.rms += (place(at) - predict(track, at.frame)).squaredNorm();
  track.rms = std::sqrt(track.rms / static_cast<double>(2 * track.members.size()));
  return track;
}

Candidate Slot::candidate_of(const Track& track) const {
  Candidate candidate{.magnitude = magnitude(track.members),
                      .moves = track.moves,
                      .rate_rad_s = track.rate * unit_rad_ / half_span_s_,
                      .rms_px = track.rms,
                      .log10_chance = track.log10_chance};
  if (track.nearness > 3 * track.nearness_sigma)
    candidate.distance_m = options_.nearest_m / track.nearness;
  for (const SourceRef at : track.members) {
    const ScreenedFrame& frame = frames_[at.frame];
    const Source& source = (*this)[at].source;
    const Eigen::Matrix2d covariance_px2 =
        source.covariance_px2 + std::pow(frame.error_floor_px, 2) * Eigen::Matrix2d::Identity();
    candidate.sightings.push_back(
        {at.frame, at.source, frame.view.direction_at(frame.time, source.pixel, covariance_px2)});
  }
  return candidate;
}

}  // namespace cometnav::imaging
