#include "pictures/encode.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>
#include <stdexcept>

#include <jpeglib.h>
#include <png.h>

#include "cometnav/odcore/propagator.hpp"

namespace cometnav::jobs {
namespace {

// In place of libjpeg's own handler, which ends the program.
[[noreturn]] void throw_jpeg_error(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  codec->err->format_message(codec, message.data());
  throw std::runtime_error(std::string("cannot encode a JPEG: ") + message.data());
}

struct JpegSink : jpeg_destination_mgr {
  std::string bytes;

  JpegSink() : jpeg_destination_mgr{} {
    init_destination = [](j_compress_ptr codec) { grow(codec); };
    empty_output_buffer = grow;
    term_destination = [](j_compress_ptr codec) {
      auto& sink = static_cast<JpegSink&>(*codec->dest);
      sink.bytes.resize(sink.bytes.size() - sink.free_in_buffer);
    };
  }

  static boolean grow(j_compress_ptr codec) {
    auto& sink = static_cast<JpegSink&>(*codec->dest);
    const std::size_t used = sink.bytes.size();
    sink.free_in_buffer = std::max<std::size_t>(used, 1 << 15);
    sink.bytes.resize(used + sink.free_in_buffer);
    sink.next_output_byte = reinterpret_cast<JOCTET*>(&sink.bytes[used]);
    return TRUE;
  }
};

}  // namespace

std::string jpeg_url(const Raster& raster, int quality) {
  jpeg_error_mgr errors{};
  JpegSink sink;
  jpeg_compress_struct codec{.err = jpeg_std_error(&errors)};
  errors.error_exit = throw_jpeg_error;
  const std::unique_ptr<jpeg_compress_struct, void (*)(j_compress_ptr)> owner(
      &codec, jpeg_destroy_compress);
  jpeg_CreateCompress(&codec, JPEG_LIB_VERSION, sizeof codec);
  codec.dest = &sink;
  codec.image_width = raster.width;
  codec.image_height = raster.height;
  codec.input_components = raster.channels;
  codec.in_color_space = raster.channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
  jpeg_set_defaults(&codec);
  jpeg_set_quality(&codec, quality, TRUE);
  jpeg_start_compress(&codec, TRUE);
  for (std::size_t line = 0; line < codec.image_height; ++line) {
    auto* row = const_cast<JSAMPLE*>(&raster.bytes[line * raster.width * raster.channels]);
    jpeg_write_scanlines(&codec, &row, 1);
  }
  jpeg_finish_compress(&codec);
  return "data:image/jpeg;base64," + base64(sink.bytes);
}

std::string png_url(const Raster& raster) {
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = static_cast<png_uint_32>(raster.width),
                  .height = static_cast<png_uint_32>(raster.height),
                  .format = raster.channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB,
                  .flags = PNG_IMAGE_FLAG_FAST};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, raster.bytes.data(), 0, nullptr) ==
      0) {
    throw std::runtime_error(std::string("cannot encode a PNG: ") + image.message);
  }
  bytes.resize(size);
  return "data:image/png;base64," + base64(bytes);
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t in = 0, out = 0; in < bytes.size(); in += 3, out += 4) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - in);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < count; ++k) bits |= (bytes[in + k] & 0xFFU) << (16 - 8 * k);
    for (std::size_t k = 0; k <= count; ++k) text[out + k] = digits[(bits >> (18 - 6 * k)) & 63];
  }
  return text;
}

}  // namespace cometnav::jobs
