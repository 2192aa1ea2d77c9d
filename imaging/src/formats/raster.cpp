#include "formats/raster.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {
namespace {

template <typename Sample>
void decode_as(const char* bytes, bool big_endian, std::size_t step, int count, double* values) {
  const bool swap = big_endian != (std::endian::native == std::endian::big);
  std::array<char, sizeof(Sample)> raw{};
  for (int k = 0; k < count; ++k, bytes += step) {
    if (swap) {
      std::reverse_copy(bytes, bytes + sizeof(Sample), raw.begin());
      values[k] = static_cast<double>(std::bit_cast<Sample>(raw));
    } else {
      Sample sample;
      std::memcpy(&sample, bytes, sizeof(Sample));
      values[k] = static_cast<double>(sample);
    }
  }
}

std::uint64_t sample_bits(const char* bytes, SampleType type) {
  std::uint64_t bits = 0;
  for (int k = 0; k < type.bytes; ++k) {
    bits = bits << 8 | static_cast<std::uint8_t>(bytes[type.big_endian ? k : type.bytes - 1 - k]);
  }
  return bits;
}

/// VAX F: two little-endian words, the high one first; the value is 0.1f (binary) 2^(e - 128).
double vax_real(const char* bytes) {
  const auto bits = std::rotl(static_cast<std::uint32_t>(sample_bits(bytes, {.bytes = 4})), 16);
  const int exponent = static_cast<int>(bits >> 23 & 0xFF);
  if (exponent == 0) return 0;
  const double size = std::ldexp((bits & 0x7FFFFF) | 0x800000, exponent - 128 - 24);
  return bits >> 31 != 0 ? -size : size;
}

void blank_out(const char* bytes, const RasterLayout& layout, std::span<double> values) {
  constexpr double blank = std::numeric_limits<double>::quiet_NaN();
  const bool single = layout.type.kind == SampleKind::real && layout.type.bytes == 4;
  for (const double stated : layout.blank_values) {
    // A label prints the constant in decimal, which only rounds to the stored value.
    std::replace(values.begin(), values.end(), single ? static_cast<float>(stated) : stated, blank);
  }
  for (const std::uint64_t pattern : layout.blank_bits) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (sample_bits(bytes + k * layout.sample_step_bytes, layout.type) == pattern) {
        values[k] = blank;
      }
    }
  }
}

}  // namespace

bool SampleType::supported() const {
  if (kind == SampleKind::vax_real) return bytes == 4;
  return bytes == 4 || bytes == 8 || (kind != SampleKind::real && (bytes == 1 || bytes == 2));
}

std::optional<SampleType> parse_sample_type(std::string_view text) {
  const std::string name = internal::lower_case(text);
  const bool has_order = name.ends_with("le") || name.ends_with("be");
  const std::size_t letter = name.empty() ? name.npos : std::string_view("uif").find(name[0]);
  if (letter == name.npos) return std::nullopt;
  const std::int64_t bits =
      internal::parse_integer(name.substr(1, name.size() - (has_order ? 3 : 1))).value_or(0);
  if (bits % 8 != 0 || bits < 8 || bits > 64 || (bits > 8 && !has_order)) return std::nullopt;
  constexpr std::array kinds{SampleKind::unsigned_integer, SampleKind::signed_integer,
                             SampleKind::real};
  const SampleType type{kinds[letter], static_cast<int>(bits / 8), name.ends_with("be")};
  return type.supported() ? std::optional(type) : std::nullopt;
}

void check_frame_size(const std::filesystem::path& file, std::int64_t width, std::int64_t height) {
  if (std::min(width, height) < 1 || std::max(width, height) > largest_frame_side_px) {
    throw FrameSizeError(file, fmt::format("the image is {} x {}; expected 1 to {} pixels a side",
                                           width, height, largest_frame_side_px));
  }
}

void check_unpacked_size(const std::filesystem::path& file, std::size_t stored_bytes,
                         double unpacked_bytes) {
  constexpr double free_bytes = 16 << 20;
  constexpr double greatest_ratio = 4096;
  if (unpacked_bytes <= std::max(free_bytes, greatest_ratio * static_cast<double>(stored_bytes)))
    return;
  throw InputError(file,
                   fmt::format("truncated, or packed more than {} times, the limit: it has {} "
                               "bytes, but its pixels take {:.0f}",
                               greatest_ratio, stored_bytes, unpacked_bytes));
}

Frame blank_frame(const std::filesystem::path& file, std::int64_t width, std::int64_t height) {
  check_frame_size(file, width, height);
  Frame frame;
  frame.file = file;
  frame.pixels = Image<float>(static_cast<int>(width), static_cast<int>(height));
  frame.mask = Image<std::uint8_t>(frame.pixels.width(), frame.pixels.height());
  return frame;
}

void flag_blanks(Frame& frame) {
  const std::span<float> pixels = frame.pixels.pixels();
  int any = 0;  // most frames have none, and this loop vectorises
  for (const float value : pixels) any |= !(std::abs(value) <= std::numeric_limits<float>::max());
  for (std::size_t k = 0; any != 0 && k < pixels.size(); ++k) {
    if (std::isfinite(pixels[k])) continue;
    pixels[k] = 0;
    frame.mask.pixels()[k] = pixel_flag::missing;
  }
}

void decode_samples(const char* bytes, SampleType type, std::size_t step_bytes, int count,
                    double* values) {
  if (type.kind == SampleKind::vax_real) {
    for (int k = 0; k < count; ++k) values[k] = vax_real(bytes + k * step_bytes);
    return;
  }
  constexpr std::array unsigned_decoders{decode_as<std::uint8_t>, decode_as<std::uint16_t>,
                                         decode_as<std::uint32_t>, decode_as<std::uint64_t>};
  constexpr std::array signed_decoders{decode_as<std::int8_t>, decode_as<std::int16_t>,
                                       decode_as<std::int32_t>, decode_as<std::int64_t>};
  const int size = std::countr_zero(static_cast<unsigned>(type.bytes));
  auto decode = type.bytes == 4 ? decode_as<float> : decode_as<double>;
  if (type.kind == SampleKind::unsigned_integer) decode = unsigned_decoders[size];
  if (type.kind == SampleKind::signed_integer) decode = signed_decoders[size];
  decode(bytes, type.big_endian, step_bytes, count, values);
}

Frame decode_raster(const std::filesystem::path& file, std::string_view bytes,
                    const RasterLayout& layout) {
  check_frame_size(file, layout.width, layout.height);
  // In floating point, so that no stated size can overflow.
  const double needed =
      static_cast<double>(layout.offset_bytes) + layout.type.bytes +
      static_cast<double>(layout.line_step_bytes) * static_cast<double>(layout.height - 1) +
      static_cast<double>(layout.sample_step_bytes) * static_cast<double>(layout.width - 1);
  if (needed > static_cast<double>(bytes.size())) {
    throw InputError(file,
                     fmt::format("truncated: it has {} bytes, but its {} x {} image needs {:.0f}",
                                 bytes.size(), layout.width, layout.height, needed));
  }
  Frame frame = blank_frame(file, layout.width, layout.height);
  const ImageView<float> pixels = frame.pixels.view();
  std::vector<double> values(pixels.width);
  for (int line = 0; line < pixels.height; ++line) {
    const char* start = bytes.data() + layout.offset_bytes + line * layout.line_step_bytes;
    decode_samples(start, layout.type, layout.sample_step_bytes, pixels.width, values.data());
    blank_out(start, layout, values);
    std::transform(values.begin(), values.end(), pixels.row(line), [&layout](double value) {
      return static_cast<float>(value * layout.scale + layout.offset);
    });
  }
  flag_blanks(frame);
  if (layout.saturated_value && layout.scale > 0) {
    frame.detector.saturation_dn = *layout.saturated_value * layout.scale + layout.offset;
  }
  return frame;
}

void accumulate_samples(const char* bytes, SampleType type, std::size_t step_bytes, double weight,
                        std::span<float> pixels) {
  std::vector<double> values(pixels.size());
  decode_samples(bytes, type, step_bytes, static_cast<int>(values.size()), values.data());
  for (std::size_t k = 0; k < values.size(); ++k) {
    pixels[k] = static_cast<float>(pixels[k] + weight * values[k]);
  }
}

}  // namespace cometnav::imaging
