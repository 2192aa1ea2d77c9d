// A small compressed picture. A result keeps these for its report, in the place of the frames.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

namespace cometnav::jobs {

struct Stretch {
  float black = 0;
  float white = 1;
};

struct PictureOptions {
  /// Without a stretch, these percentiles of the finite pixels become black and white.
  double black_percentile = 0.5;
  double white_percentile = 99.8;
  std::optional<Stretch> stretch;
  double gamma = 1;           ///< Above 1, lifts the shadows.
  int longest_side_px = 640;  ///< A larger picture is binned by a whole factor.
  bool flip_samples = false;  ///< Shows the first sample on the right.
  bool flip_lines = false;    ///< Shows the first line at the bottom.
  bool lossless = false;      ///< PNG in place of JPEG.
  int jpeg_quality = 80;
};

struct Thumbnail {
  int width = 0;  ///< Of the pixels that it was made from.
  int height = 0;
  int binning = 1;
  bool flip_samples = false;
  bool flip_lines = false;
  Stretch stretch;  ///< That was used, to give a second picture the same.
  std::string url;  ///< A data: URL of a JPEG or a PNG; empty if there is no picture.

  /// Rows of `width` pixels. One that is not finite shows black.
  static Thumbnail grey(std::span<const float> pixels, int width, int height,
                        const PictureOptions& options = {});
  /// Red, green and blue of each pixel in turn, shown with no stretch.
  static Thumbnail rgb(std::span<const std::uint8_t> bytes, int width, int height,
                       const PictureOptions& options = {});
};

}  // namespace cometnav::jobs
