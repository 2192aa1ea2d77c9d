// Uncompressed samples in a block of bytes: what PDS3, PDS4, TIFF strips and raw files hold.
#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/frame_size_error.hpp"

namespace cometnav::imaging {

enum class SampleKind { unsigned_integer, signed_integer, real, vax_real };

struct SampleType {
  SampleKind kind = SampleKind::unsigned_integer;
  int bytes = 1;
  bool big_endian = false;

  bool supported() const;
};

/// From "u8", "i16be", "f32le" and the like.
std::optional<SampleType> parse_sample_type(std::string_view text);

struct RasterLayout {
  std::int64_t width = 0;
  std::int64_t height = 0;
  SampleType type;
  std::uint64_t offset_bytes = 0;
  std::uint64_t sample_step_bytes = 0;
  std::uint64_t line_step_bytes = 0;
  double scale = 1;
  double offset = 0;
  std::vector<double> blank_values;       ///< Before scaling.
  std::vector<std::uint64_t> blank_bits;  ///< The same, as bit patterns.
  std::optional<double> saturated_value;  ///< Before scaling.
};

/// Throws FrameSizeError if a side is not within the limit.
void check_frame_size(const std::filesystem::path& file, std::int64_t width, std::int64_t height);

/// Throws if a file of `stored_bytes` claims to unpack to more than real pictures do.
void check_unpacked_size(const std::filesystem::path& file, std::size_t stored_bytes,
                         double unpacked_bytes);

/// A frame of zeros. Throws if a side is not within the limit.
Frame blank_frame(const std::filesystem::path& file, std::int64_t width, std::int64_t height);

/// Turns values that are not finite into missing pixels.
void flag_blanks(Frame& frame);

/// `count` samples, `step_bytes` apart, unscaled.
void decode_samples(const char* bytes, SampleType type, std::size_t step_bytes, int count,
                    double* values);

/// Throws if the bytes end before the image does.
Frame decode_raster(const std::filesystem::path& file, std::string_view bytes,
                    const RasterLayout& layout);

/// The weights of ITU-R BT.601, which JPEG uses too.
inline constexpr double luminance_weights[3] = {0.299, 0.587, 0.114};

/// The top of an unsigned type, less a margin for the rounding of a weighted sum.
inline double full_scale(SampleType type) {
  return std::ldexp(1, 8 * type.bytes) - 1.25;
}

/// Adds `weight` times the samples to a run of pixels.
void accumulate_samples(const char* bytes, SampleType type, std::size_t step_bytes, double weight,
                        std::span<float> pixels);

}  // namespace cometnav::imaging
