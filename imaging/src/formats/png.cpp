#include <csetjmp>
#include <cstring>
#include <vector>

#include <png.h>

#include "cometnav/astro/error.hpp"

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav::imaging {
namespace {

/// libpng reports an error by a long jump, so each step that can fail is a function that owns
/// nothing and returns false.
class PngDecoder {
 public:
  explicit PngDecoder(std::string_view bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, on_warning)),
        info_(png_create_info_struct(png_)) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, on_read);
  }
  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// Asks for grey or RGB of 8 or 16 bits, with no gamma applied.
  bool read_header() {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    // Texts and profiles are not needed, and each could inflate to megabytes.
    png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png_, info_);
    stored_line_bytes_ = static_cast<std::int64_t>(png_get_rowbytes(png_, info_));
    png_set_expand(png_);
    png_set_strip_alpha(png_);
    png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    return true;
  }

  bool read_lines(png_bytepp lines) {
    if (setjmp(png_jmpbuf(png_)) != 0) return false;
    png_read_image(png_, lines);
    return true;
  }

  std::int64_t width() const { return png_get_image_width(png_, info_); }
  std::int64_t height() const { return png_get_image_height(png_, info_); }
  std::int64_t stored_line_bytes() const { return stored_line_bytes_; }
  int channels() const { return png_get_channels(png_, info_); }
  int sample_bytes() const { return png_get_bit_depth(png_, info_) / 8; }
  std::string failure() const { return "the PNG is truncated or damaged: " + message_; }

 private:
  static void on_error(png_structp png, png_const_charp message) {
    static_cast<PngDecoder*>(png_get_error_ptr(png))->message_ = message;
    png_longjmp(png, 1);
  }
  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}
  static void on_read(png_structp png, png_bytep target, std::size_t count) {
    std::string_view& rest = static_cast<PngDecoder*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "it ends early");
    std::memcpy(target, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  std::string message_;
  std::int64_t stored_line_bytes_ = 0;
  png_structp png_;
  png_infop info_;
};

}  // namespace

Frame read_png(const std::filesystem::path& file, std::string_view bytes) {
  PngDecoder png(bytes);
  if (!png.read_header()) throw InputError(file, png.failure());
  // Deflate packs at most 1032 bytes into one.
  if (png.stored_line_bytes() * png.height() > 1032 * std::ssize(bytes)) {
    throw InputError(file, "the PNG is truncated: it is too short for the size that it states");
  }
  Frame frame = blank_frame(file, png.width(), png.height());
  const ImageView<float> pixels = frame.pixels.view();
  const SampleType type{.bytes = png.sample_bytes(), .big_endian = true};
  const std::size_t pixel_bytes = png.channels() * type.bytes;

  std::vector<png_byte> samples(pixel_bytes * pixels.width * pixels.height);
  std::vector<png_bytep> lines(pixels.height);
  for (int line = 0; line < pixels.height; ++line) {
    lines[line] = &samples[pixel_bytes * pixels.width * line];
  }
  if (!png.read_lines(lines.data())) throw InputError(file, png.failure());

  for (int line = 0; line < pixels.height; ++line) {
    for (int channel = 0; channel < png.channels(); ++channel) {
      accumulate_samples(reinterpret_cast<const char*>(lines[line]) + channel * type.bytes, type,
                         pixel_bytes, png.channels() == 1 ? 1 : luminance_weights[channel],
                         std::span(pixels.row(line), pixels.width));
    }
  }
  frame.format = "PNG";
  frame.detector.saturation_dn = full_scale(type);
  return frame;
}

}  // namespace cometnav::imaging
