#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <cstring>
#include <memory>
#include <vector>

#include <tiffio.h>

#include "cometnav/astro/error.hpp"

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav::imaging {
namespace {

/// libtiff on bytes in memory, with its messages kept to this handle.
class TiffFile {
 public:
  TiffFile(std::filesystem::path file, std::string_view bytes)
      : file_(std::move(file)), bytes_(bytes) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_message, &message_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_message, nullptr);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), 8192 * std::ssize(bytes) + (64 << 20));
    tiff_.reset(TIFFClientOpenExt(
        "image", "rm", this, on_read, [](thandle_t, void*, tmsize_t) { return tmsize_t{-1}; },
        on_seek, [](thandle_t) { return 0; },
        [](thandle_t self) { return toff_t{static_cast<TiffFile*>(self)->bytes_.size()}; }, nullptr,
        nullptr, options.get()));
    if (!tiff_) fail();
  }
  TiffFile(const TiffFile&) = delete;
  TiffFile& operator=(const TiffFile&) = delete;

  TIFF* handle() const { return tiff_.get(); }

  template <typename Value>
  Value field(std::uint32_t tag, Value fallback = 0) const {
    TIFFGetFieldDefaulted(handle(), tag, &fallback);
    return fallback;
  }

  [[noreturn]] void fail(const std::string& cause = "") const {
    throw InputError(file_, "the TIFF is truncated, damaged or of a rare kind: " +
                                (cause.empty() ? message_ : cause));
  }

 private:
  static int on_message(TIFF* /*tiff*/, void* kept, const char* /*module*/, const char* format,
                        va_list arguments) {
    std::array<char, 256> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    if (kept != nullptr) *static_cast<std::string*>(kept) = text.data();
    return 1;
  }

  static tmsize_t on_read(thandle_t handle, void* target, tmsize_t count) {
    auto& self = *static_cast<TiffFile*>(handle);
    if (self.place_ >= self.bytes_.size()) return 0;
    const std::size_t copied = self.bytes_.copy(static_cast<char*>(target), count, self.place_);
    self.place_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t on_seek(thandle_t handle, toff_t offset, int origin) {
    auto& self = *static_cast<TiffFile*>(handle);
    const toff_t from = origin == SEEK_END ? self.bytes_.size() : self.place_;
    self.place_ = origin == SEEK_SET ? offset : from + offset;
    return self.place_;
  }

  std::filesystem::path file_;
  std::string_view bytes_;
  toff_t place_ = 0;
  std::string message_;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

/// Adds one channel to the pixels. A strip is read as a tile that is as wide as the image.
void add_tiff_channel(const TiffFile& tiff, SampleType type, std::uint16_t channel, double weight,
                      ImageView<float> pixels) {
  TIFF* handle = tiff.handle();
  const bool tiled = TIFFIsTiled(handle) != 0;
  const std::int64_t across = tiled ? tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH) : pixels.width;
  const std::int64_t down =
      tiff.field<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
  const bool planar = tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  const std::int64_t step =
      type.bytes * (planar ? 1 : tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL));
  const tmsize_t size = tiled ? TIFFTileSize(handle) : TIFFStripSize(handle);
  const std::int64_t image_bytes = std::int64_t{pixels.width} * pixels.height * type.bytes;
  if (across < 1 || down < 1 || size < 1 || size > 8 * image_bytes + (64 << 20)) {
    tiff.fail("its strips or tiles have an impossible size");
  }
  std::vector<char> block(size);
  const std::uint16_t plane = planar ? channel : 0;
  const char* first = block.data() + (planar ? 0 : channel * type.bytes);
  for (std::int64_t top = 0; top < pixels.height; top += down) {
    for (std::int64_t left = 0; left < pixels.width; left += across) {
      const auto x = static_cast<std::uint32_t>(left);
      const auto y = static_cast<std::uint32_t>(top);
      const tmsize_t read = tiled ? TIFFReadTile(handle, block.data(), x, y, 0, plane)
                                  : TIFFReadEncodedStrip(handle, TIFFComputeStrip(handle, y, plane),
                                                         block.data(), size);
      const std::int64_t lines = std::min(down, pixels.height - top);
      if (read < lines * across * step) tiff.fail();
      for (int line = 0; line < lines; ++line) {
        accumulate_samples(first + line * across * step, type, step, weight,
                           std::span(pixels.row(static_cast<int>(top) + line) + left,
                                     std::min(across, pixels.width - left)));
      }
    }
  }
}

/// Palettes, YCbCr, and fewer than 8 bits: libtiff turns these into 8-bit colour.
void read_tiff_as_colour(const TiffFile& tiff, std::span<float> pixels, int width, int height) {
  std::vector<std::uint32_t> colours(pixels.size());
  // Asking for the file's own orientation keeps the stored order.
  if (TIFFReadRGBAImageOriented(tiff.handle(), width, height, colours.data(),
                                tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION), 1) == 0) {
    tiff.fail();
  }
  std::transform(colours.begin(), colours.end(), pixels.begin(), [](std::uint32_t colour) {
    return static_cast<float>(luminance_weights[0] * TIFFGetR(colour) +
                              luminance_weights[1] * TIFFGetG(colour) +
                              luminance_weights[2] * TIFFGetB(colour));
  });
}

/// Strips may share their bytes, and tiles reach far past the image: all that is unpacked counts.
void check_tiff_size(const std::filesystem::path& file, const TiffFile& tiff, std::size_t bytes) {
  const auto width = tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
  const auto height = tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
  check_frame_size(file, width, height);
  const double image_bytes =
      tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE) / 8.0 * width * height;
  if (tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE &&
      image_bytes > static_cast<double>(bytes)) {
    tiff.fail("it is too short for the size that it states");
  }
  TIFF* handle = tiff.handle();
  const double unpacked_bytes =
      TIFFIsTiled(handle) != 0
          ? static_cast<double>(TIFFTileSize64(handle)) * TIFFNumberOfTiles(handle)
          : static_cast<double>(TIFFStripSize64(handle)) * TIFFNumberOfStrips(handle);
  check_unpacked_size(file, bytes, std::max({unpacked_bytes, image_bytes, 1.0 * width * height}));
}

/// The type of the samples, if they are plain grey or RGB.
std::optional<SampleType> plain_tiff_type(const TiffFile& tiff, std::uint16_t colours) {
  const auto bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  const auto format = tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  SampleType type{.bytes = bits / 8, .big_endian = std::endian::native == std::endian::big};
  if (format == SAMPLEFORMAT_INT) type.kind = SampleKind::signed_integer;
  if (format == SAMPLEFORMAT_IEEEFP) type.kind = SampleKind::real;
  if (format > SAMPLEFORMAT_VOID || (type.kind == SampleKind::real && !type.supported())) {
    tiff.fail("expected integers, or reals of 32 or 64 bits");
  }
  const bool rgb =
      colours == PHOTOMETRIC_RGB && tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) >= 3;
  const bool grey = colours == PHOTOMETRIC_MINISBLACK || colours == PHOTOMETRIC_MINISWHITE;
  if (bits % 8 != 0 || !type.supported() || !(rgb || grey)) return std::nullopt;
  return type;
}

}  // namespace

Frame read_tiff(const std::filesystem::path& file, std::string_view bytes) {
  const TiffFile tiff(file, bytes);
  check_tiff_size(file, tiff, bytes.size());
  Frame frame = blank_frame(file, tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                            tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
  const auto colours = tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  const std::optional<SampleType> type = plain_tiff_type(tiff, colours);
  const SampleType range = type.value_or(SampleType{});
  if (range.kind == SampleKind::unsigned_integer) frame.detector.saturation_dn = full_scale(range);

  if (!type) {
    read_tiff_as_colour(tiff, frame.pixels.pixels(), frame.pixels.width(), frame.pixels.height());
  } else if (colours == PHOTOMETRIC_RGB) {
    for (std::uint16_t channel = 0; channel < 3; ++channel) {
      add_tiff_channel(tiff, *type, channel, luminance_weights[channel], frame.pixels.view());
    }
  } else if (colours == PHOTOMETRIC_MINISWHITE && range.kind == SampleKind::unsigned_integer) {
    std::ranges::fill(frame.pixels.pixels(), static_cast<float>(std::ceil(full_scale(range))));
    add_tiff_channel(tiff, *type, 0, -1, frame.pixels.view());
  } else {
    add_tiff_channel(tiff, *type, 0, 1, frame.pixels.view());
  }
  flag_blanks(frame);

  const auto corner = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION);
  frame.display = {corner == ORIENTATION_BOTLEFT || corner == ORIENTATION_BOTRIGHT,
                   corner == ORIENTATION_TOPRIGHT || corner == ORIENTATION_BOTRIGHT};
  if (TIFFLastDirectory(tiff.handle()) == 0) {
    frame.warnings.emplace_back("only the first image of the TIFF is read");
  }
  frame.format = "TIFF";
  return frame;
}

}  // namespace cometnav::imaging
