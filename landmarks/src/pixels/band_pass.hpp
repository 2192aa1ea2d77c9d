// Frame and prediction are compared in one band of scales. Below it lie noise and the relief that
// the mesh lacks; above it albedo, stray light and the errors of the reflectance law.
#pragma once

#include <cstdint>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {
inline namespace landmarks {

/// A difference of Gaussians that leaves out masked pixels and all beyond the image's border.
class BandPass {
 public:
  explicit BandPass(const Image<std::uint8_t>& mask);

  /// Zero where masked.
  Image<float> operator()(const Image<float>& image) const;
  /// One, or zero where masked.
  const Image<float>& usable() const { return usable_; }

 private:
  Image<float> usable_;
  Image<float> narrow_scale_;
  Image<float> wide_scale_;
};

/// A frame at one binning, ready to correlate.
struct FrameLevel {
  int binning = 1;
  Image<std::uint8_t> mask;
  double saturated_pixels = 0;
  BandPass band_pass;
  Image<float> detail;  ///< The band-passed frame.
  Image<float> pixels;

  /// The place in the whole frame of a place in this one.
  Eigen::Vector2d unbinned(const Eigen::Vector2d& pixel) const {
    return (pixel.array() + 0.5) * binning - 0.5;
  }
};

FrameLevel make_level(const Frame& frame, int binning);

/// The level with more pixels masked, before the band-pass can spread them.
FrameLevel without(const FrameLevel& level, const Image<std::uint8_t>& left_out);

}  // namespace landmarks
}  // namespace cometnav
