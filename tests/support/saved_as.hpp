// Bytes as other programs save them. Link ZLIB::ZLIB.
#pragma once

#include <bit>
#include <string>
#include <string_view>

#include <zlib.h>

namespace cometnav::test {

/// Latin-1 text as UTF-16 or UTF-32.
inline std::string widened(std::string_view text, std::size_t unit_bytes, std::endian order) {
  std::string bytes(text.size() * unit_bytes, '\0');
  const std::size_t low = order == std::endian::little ? 0 : unit_bytes - 1;
  for (std::size_t i = 0; i < text.size(); ++i) bytes[i * unit_bytes + low] = text[i];
  return bytes;
}

inline std::string with_line_ends(std::string_view text, std::string_view end) {
  std::string changed;
  for (const char& c : text) changed += c == '\n' ? end : std::string_view(&c, 1);
  return changed;
}

inline std::string gzip_of(std::string bytes) {
  z_stream stream{};
  deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 15 + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

}  // namespace cometnav::test
