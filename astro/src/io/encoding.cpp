#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include <fmt/format.h>
#include <iconv.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::internal {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view replacement_character = "\uFFFD";
constexpr std::string_view byte_order_mark = "\uFEFF";

struct Encoding {
  const char* name;
  std::size_t unit_bytes;
  std::string_view mark;
  std::size_t low_byte;  // the one byte of a unit that is not zero in an ASCII character
};

// UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
constexpr std::array<Encoding, 4> wide_encodings = {{{"UTF-32LE", 4, "\xFF\xFE\0\0"sv, 0},
                                                     {"UTF-32BE", 4, "\0\0\xFE\xFF"sv, 3},
                                                     {"UTF-16LE", 2, "\xFF\xFE"sv, 0},
                                                     {"UTF-16BE", 2, "\xFE\xFF"sv, 1}}};
constexpr Encoding windows_1252 = {"WINDOWS-1252", 1, {}, 0};

// The length of the character that `text` begins with, or 0 if it is malformed (RFC 3629).
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  const bool overlong = code < (length == 4 ? 0x10000U : length == 3 ? 0x800U : 0x80U);
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

bool is_mostly_ascii_in(const Encoding& encoding, std::string_view bytes) {
  const std::size_t units = std::min<std::size_t>(bytes.size() / encoding.unit_bytes, 256);
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const std::string_view unit = bytes.substr(i * encoding.unit_bytes, encoding.unit_bytes);
    ascii += unit.find_first_not_of('\0') == encoding.low_byte &&
             unit.find_last_not_of('\0') == encoding.low_byte;
  }
  return 2 * ascii > units;
}

// A few stray bytes do not make UTF-8 a code page.
bool is_mostly_utf8(std::string_view text) {
  std::ptrdiff_t votes = 0;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    votes += length == 0 ? -1 : length > 1 ? 1 : 0;
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return votes > 0;
}

const Encoding* wide_encoding_of(std::string_view bytes) {
  for (const Encoding& encoding : wide_encodings) {
    if (bytes.starts_with(encoding.mark)) return &encoding;
  }
  for (const Encoding& encoding : wide_encodings) {
    if (is_mostly_ascii_in(encoding, bytes)) return &encoding;
  }
  return nullptr;
}

std::string to_utf8(std::string& bytes, const Encoding& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.name);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(fmt::format("this system cannot decode {}; save as UTF-8", encoding.name));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  text.reserve(bytes.size() / encoding.unit_bytes);
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left > 0;) {
    std::array<char, 16384> block;
    char* out = block.data();
    std::size_t room = block.size();
    const bool malformed =
        iconv(converter.get(), &in, &left, &out, &room) == SIZE_MAX && errno != E2BIG;
    text.append(block.data(), out);
    if (malformed) {
      const std::size_t skipped = std::min(left, encoding.unit_bytes);
      in += skipped;
      left -= skipped;
      text += replacement_character;
    }
  }
  return text;
}

// CR, CR LF and the CR CR LF of a file converted twice all become LF.
void unify_line_ends(std::string& text) {
  std::size_t out = text.find('\r');
  if (out == std::string::npos) return;
  for (std::size_t in = out; in < text.size(); ++in) {
    if (text[in] != '\r') {
      text[out++] = text[in];
    } else if (text[in + 1] != '\n' && (text[in + 1] != '\r' || text[in + 2] != '\n')) {
      text[out++] = '\n';
    }
  }
  text.resize(out);
}

}  // namespace

bool is_utf8(std::string_view text) {
  char any_bits = 0;  // most files are ASCII, and this loop vectorises
  for (const char c : text) any_bits = static_cast<char>(any_bits | c);
  if ((any_bits & 0x80) == 0) return true;
  while (!text.empty()) {
    const std::size_t length = (text[0] & 0x80) == 0 ? 1 : utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string repaired_utf8(std::string_view text) {
  std::string repaired;
  repaired.reserve(text.size());
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    repaired += length == 0 ? replacement_character : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return repaired;
}

std::string decode_text(std::string bytes) {
  if (const Encoding* encoding = wide_encoding_of(bytes)) {
    bytes = to_utf8(bytes, *encoding);
  } else if (!is_utf8(bytes)) {
    const bool utf8 = bytes.starts_with(byte_order_mark) || is_mostly_utf8(bytes);
    bytes = utf8 ? repaired_utf8(bytes) : to_utf8(bytes, windows_1252);
  }
  std::size_t marks = 0;
  while (std::string_view(bytes).substr(marks).starts_with(byte_order_mark)) {
    marks += byte_order_mark.size();
  }
  bytes.erase(0, marks);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // DOS's end-of-file mark
  unify_line_ends(bytes);
  return bytes;
}

}  // namespace cometnav::internal
