// The frames of a slot on one gnomonic plane, whose unit is the coarsest frame's pixel.
#pragma once

#include <span>
#include <vector>

#include "cometnav/imaging/detection.hpp"

#include "detection/point_grid.hpp"

namespace cometnav::imaging {

struct SourceRef {
  std::size_t frame = 0;
  std::size_t source = 0;
};

/// At most one source of each frame, in the order of the frames.
using SourceGroup = std::vector<SourceRef>;

/// place(t) = start + rate t + nearness bend(frame), with t from -1 to 1 over the slot.
struct Track {
  SourceGroup members;
  Eigen::Vector2d start = Eigen::Vector2d::Zero();
  Eigen::Vector2d rate = Eigen::Vector2d::Zero();
  double nearness = 0;  ///< The options' nearest distance over its own: 0 to 1.
  double nearness_sigma = INFINITY;
  double rms = 0;
  bool moves = false;
  double log10_chance = 0;
};

/// A blemish repeats its centroid to better than this.
inline constexpr double same_pixel_px = 0.6;

/// On the whole detector, unbinned.
Eigen::Vector2d detector_pixel(const ScreenedFrame& frame, const Source& source);

class Slot {
 public:
  Slot(std::span<ScreenedFrame> frames, const DetectionOptions& options);

  std::size_t size() const { return frames_.size(); }
  const ScreenedFrame& frame(std::size_t index) const { return frames_[index]; }
  std::size_t min_frames() const { return min_frames_; }
  const DetectionOptions& options() const { return options_; }

  const ScreenedSource& operator[](SourceRef at) const {
    return frames_[at.frame].sources[at.source];
  }
  bool is_open(SourceRef at) const { return (*this)[at].fate == SourceFate::unconfirmed; }
  void settle(const SourceGroup& group, SourceFate fate);
  /// Of all frames, the brightest first.
  std::vector<SourceRef> open_sources() const;
  double magnitude(const SourceGroup& group) const;

  const PointGrid& places(std::size_t frame) const { return places_[frame]; }
  const Eigen::Vector2d& place(SourceRef at) const { return places_[at.frame][at.source]; }
  double time(std::size_t frame) const { return times_[frame]; }
  /// The parallax at the nearest distance, less the part of it that is linear in time.
  const Eigen::Vector2d& bend(std::size_t frame) const { return bends_[frame]; }

  /// Of two sources or more. One at rest gets no rate and no nearness.
  Track fit(SourceGroup members) const;
  Eigen::Vector2d predict(const Track& track, std::size_t frame) const {
    return track.start + track.rate * times_[frame] + track.nearness * bends_[frame];
  }
  Candidate candidate_of(const Track& track) const;

 private:
  double sigma(SourceRef at) const;
  void measure_bends();

  std::span<ScreenedFrame> frames_;
  const DetectionOptions& options_;
  std::size_t min_frames_;
  Eigen::Matrix3d plane_from_j2000_;  // east, north, and the centre
  double unit_rad_ = 0;
  double half_span_s_ = 0;
  std::vector<double> times_;
  std::vector<Eigen::Vector2d> bends_;
  std::vector<PointGrid> places_;
};

}  // namespace cometnav::imaging
