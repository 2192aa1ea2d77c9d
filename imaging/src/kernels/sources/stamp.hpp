// The pixels about one cluster, and what can be measured on them without a fit.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include "kernels/sources/segmentation.hpp"

namespace cometnav::imaging {

enum class StampPixel : std::uint8_t {
  unknown,  ///< Off the frame, missing, dead, or another source's.
  sky,
  own,
  saturated,
};

/// Places are offsets from `origin`, its middle pixel.
struct Stamp {
  static constexpr int largest_radius = 32;
  static constexpr int largest_area = (2 * largest_radius + 1) * (2 * largest_radius + 1);

  Eigen::Vector2i origin = Eigen::Vector2i::Zero();
  Eigen::Vector2i radius = Eigen::Vector2i::Zero();
  /// An unknown pixel has the value of the one opposite it, or else zero.
  std::vector<float> values = std::vector<float>(largest_area);
  std::vector<StampPixel> kinds = std::vector<StampPixel>(largest_area);
  double sky_variance = 0;
  double dn_per_electron = 0;

  /// Takes the pixels within `reach_px` of the cluster's centre along each axis.
  void cut(const Segmentation& frame, const Cluster& cluster, const Eigen::Vector2d& reach_px);

  int index(int x, int y) const { return (y + radius.y()) * (2 * radius.x() + 1) + x + radius.x(); }
  double variance(double signal_dn) const {
    return sky_variance + std::max(signal_dn, 0.0) * dn_per_electron;
  }
};

struct Centroid {
  Eigen::Vector2d offset;
  Eigen::Matrix2d covariance_px2;
};

struct WindowedMoments {
  Centroid centroid;
  Eigen::Matrix2d shape_px2;  ///< With the window's own effect taken out, as is the signal.
  double signal_dn = 0;
};

/// Moves a Gaussian window until the light under it balances. Nothing if it finds no such place.
std::optional<WindowedMoments> windowed_moments(const Stamp& stamp, const Eigen::Vector2d& start,
                                                const Eigen::Matrix2d& window_px2);

struct ApertureSum {
  double signal_dn = 0;
  double pixels = 0;
};

/// Within an ellipse of those squared semi-axes, whose rim is one pixel soft.
ApertureSum aperture_sum(const Stamp& stamp, const Eigen::Vector2d& centre,
                         const Eigen::Matrix2d& ellipse_px2, bool with_own_pixels);

}  // namespace cometnav::imaging
