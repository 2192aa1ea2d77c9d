// From a cluster to a source: its centroid, shape and signal.
#pragma once

#include <optional>

#include "kernels/sources/gaussian_fit.hpp"

namespace cometnav::imaging {

class SourceMeter {
 public:
  explicit SourceMeter(const SourceOptions& options);

  /// Learns the shape of the frame's bright stars, which faint ones are then taken to share.
  std::optional<Eigen::Matrix2d> learn_star_shape(const Segmentation& frame);

  /// With the centroid by moments.
  Source measure(const Segmentation& frame, const Cluster& cluster);
  /// Replaces the centroid of the source last measured by the options' fit, if that succeeds.
  void refine(Source& source);

 private:
  std::optional<WindowedMoments> take_moments(const Segmentation& frame, const Cluster& cluster);
  bool centre_on_core(Source& source) const;
  void measure_signal(const Segmentation& frame, const Cluster& cluster, Source& source) const;

  SourceOptions options_;
  std::optional<Eigen::Matrix2d> star_shape_px2_;
  DampedSolver solver_{6};
  EllipseFitWorkspace fit_workspace_;
  // Of the source last measured.
  Stamp stamp_;
  bool has_own_shape_ = false;
  Eigen::Matrix2d window_px2_;
  std::optional<WindowedMoments> moments_;
};

}  // namespace cometnav::imaging
