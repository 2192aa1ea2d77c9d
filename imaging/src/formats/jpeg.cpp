#include <algorithm>
#include <array>
#include <csetjmp>
#include <cstdio>
#include <vector>

#include <jerror.h>
#include <jpeglib.h>

#include "cometnav/astro/error.hpp"

#include "formats/formats.hpp"
#include "formats/raster.hpp"

namespace cometnav::imaging {
namespace {

/// libjpeg's error handler must not return, so each step that can fail is a function that owns
/// nothing and returns false after a long jump.
class JpegDecoder {
 public:
  JpegDecoder() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = on_error;
    errors_.emit_message = on_message;
    progress_.progress_monitor = on_progress;
  }
  JpegDecoder(const JpegDecoder&) = delete;
  JpegDecoder& operator=(const JpegDecoder&) = delete;
  ~JpegDecoder() { jpeg_destroy_decompress(&jpeg_); }

  bool read_header(std::string_view bytes) {
    if (setjmp(escape_) != 0) return false;
    jpeg_create_decompress(&jpeg_);
    jpeg_mem_src(&jpeg_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
    jpeg_read_header(&jpeg_, TRUE);
    jpeg_.out_color_space = JCS_GRAYSCALE;
    return true;
  }

  bool read_lines(JSAMPROW buffer, ImageView<float> pixels) {
    if (setjmp(escape_) != 0) return false;
    jpeg_.progress = &progress_;
    jpeg_start_decompress(&jpeg_);
    for (int line = 0; line < pixels.height; ++line) {
      JSAMPROW target = buffer;
      jpeg_read_scanlines(&jpeg_, &target, 1);
      std::copy_n(target, pixels.width, pixels.row(line));
    }
    return true;
  }

  std::int64_t width() const { return jpeg_.image_width; }
  std::int64_t height() const { return jpeg_.image_height; }
  std::int64_t samples() const { return width() * height() * jpeg_.num_components; }
  std::string failure() const {
    return std::string("the JPEG is truncated, damaged or of a rare kind: ") + message_.data();
  }

 private:
  static void on_error(j_common_ptr jpeg) {
    auto* self = static_cast<JpegDecoder*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, self->message_.data());
    std::longjmp(self->escape_, 1);
  }

  /// Of lost data libjpeg only warns, and makes pixels up.
  static void on_message(j_common_ptr jpeg, int level) {
    const int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR) on_error(jpeg);
  }

  /// A scan of a few bytes makes libjpeg pass over the whole picture.
  static void on_progress(j_common_ptr jpeg) {
    auto* self = static_cast<JpegDecoder*>(jpeg->client_data);
    if (self->jpeg_.input_scan_number <= 100) return;
    std::snprintf(self->message_.data(), self->message_.size(), "over 100 scans, the limit");
    std::longjmp(self->escape_, 1);
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_progress_mgr progress_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
};

}  // namespace

Frame read_jpeg(const std::filesystem::path& file, std::string_view bytes) {
  JpegDecoder jpeg;
  if (!jpeg.read_header(bytes)) throw InputError(file, jpeg.failure());
  check_frame_size(file, jpeg.width(), jpeg.height());
  check_unpacked_size(file, bytes.size(), static_cast<double>(jpeg.samples()));
  Frame frame = blank_frame(file, jpeg.width(), jpeg.height());
  std::vector<JSAMPLE> line(frame.pixels.width());
  if (!jpeg.read_lines(line.data(), frame.pixels.view())) throw InputError(file, jpeg.failure());
  frame.format = "JPEG";
  frame.detector.saturation_dn = MAXJSAMPLE;
  return frame;
}

}  // namespace cometnav::imaging
