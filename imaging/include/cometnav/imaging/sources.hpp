// Point-like sources in a frame (Castellini et al. 2015, section 3).
#pragma once

#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

struct Source {
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< (sample, line)
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  double signal_dn = 0;  ///< Above the background, over the whole source.
  double signal_sigma_dn = 0;
  double peak_dn = 0;
  int pixels = 0;
  double width_px = 0;  ///< The sigma of a round Gaussian of the same second moments.
  double stretch = 1;   ///< The long axis over the short one.
  bool saturated = false;
  bool blended = false;
  bool on_edge = false;
};

enum class CentroidMethod { gaussian_1d, moments, gaussian_2d };

struct SourceOptions {
  CentroidMethod centroid = CentroidMethod::gaussian_2d;
};

struct SourceList {
  std::vector<Source> sources;  ///< The brightest first.
  std::size_t clusters = 0;     ///< Before any filter.
  double background_dn = 0;
  double noise_dn = 0;
};

/// Safe across threads. Throws InputError for options that make no sense.
SourceList find_sources(const Frame& frame, const SourceOptions& options = {});

}  // namespace cometnav
