#include "exchange/colmap_fields.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::exchange {
namespace {

constexpr std::size_t largest_colmap_file_bytes = std::size_t{1} << 30;
constexpr std::size_t longest_colmap_name = 4096;
constexpr double largest_colmap_number = 1e15;

}  // namespace

ColmapReader::ColmapReader(std::filesystem::path file, bool is_text, std::size_t most_records)
    : file_(std::move(file)),
      is_text_(is_text),
      most_records_(most_records),
      content_(is_text ? internal::read_text(file_, largest_colmap_file_bytes)
                       : internal::read_bytes(file_, largest_colmap_file_bytes)),
      rest_(content_) {
  if (is_text_) return;
  stated_records_ = take_bits(8, "the number of records");
  if (stated_records_ > rest_.size()) {
    throw InputError(file_,
                     fmt::format("is not a binary COLMAP file, or is truncated: it states {} "
                                 "records, but has {} bytes",
                                 stated_records_, content_.size()));
  }
}

void ColmapReader::reject(const std::string& cause) const {
  if (records_ == 0) throw InputError(file_, cause);
  throw InputError(
      file_, is_text_ ? fmt::format("line {}", line_number_) : fmt::format("record {}", records_),
      cause);
}

bool ColmapReader::next_text_record() {
  if (const std::string_view more = internal::trim(line_); !more.empty())
    reject(fmt::format("found {}, expected the end of the line", internal::quoted_excerpt(more)));
  while (!rest_.empty()) {
    line_ = internal::trim(internal::take_line(rest_));
    ++line_number_;
    if (!line_.empty() && line_.front() != '#') return true;
  }
  return false;
}

bool ColmapReader::next_record() {
  if (is_text_ ? !next_text_record() : records_ == stated_records_) {
    if (!rest_.empty()) reject(fmt::format("{} bytes follow the last record", rest_.size()));
    return false;
  }
  if (++records_ > most_records_) reject(fmt::format("the limit is {} records", most_records_));
  return true;
}

std::string_view ColmapReader::take(std::size_t bytes, std::string_view what) {
  if (is_text_) {
    const std::string_view word = internal::take_word(line_);
    if (word.empty()) reject(fmt::format("the line ends before {}", what));
    return word;
  }
  if (rest_.size() < bytes) reject(fmt::format("truncated: the file ends before {}", what));
  const std::string_view field = rest_.substr(0, bytes);
  rest_.remove_prefix(bytes);
  return field;
}

std::uint64_t ColmapReader::take_bits(std::size_t bytes, std::string_view what) {
  const std::string_view field = take(bytes, what);
  std::uint64_t bits = 0;
  for (std::size_t k = 0; k < bytes; ++k)
    bits |= std::uint64_t{static_cast<unsigned char>(field[k])} << (8 * k);
  return bits;
}

void ColmapReader::skip(std::size_t bytes, std::string_view what) {
  take(bytes, what);
}

std::int64_t ColmapReader::whole(std::size_t bytes, std::string_view what) {
  if (!is_text_) {
    const auto value = static_cast<std::int64_t>(take_bits(bytes, what));
    if (value < -1) reject(fmt::format("{} is beyond 2^63", what));
    return value;
  }
  const std::string_view word = take(bytes, what);
  const auto value = internal::parse_integer(word);
  if (value && *value >= -1) return *value;
  reject(fmt::format("found {} for {}, expected a whole number from 0 up",
                     internal::quoted_excerpt(word), what));
}

double ColmapReader::real(std::string_view what) {
  const std::string_view word = is_text_ ? take(8, what) : "";
  const double value = is_text_ ? internal::parse_number(word).value_or(NAN)
                                : std::bit_cast<double>(take_bits(8, what));
  if (std::abs(value) <= largest_colmap_number) return value;
  reject(fmt::format("found {} for {}, expected a number within {:g}",
                     is_text_ ? internal::quoted_excerpt(word) : fmt::format("{}", value), what,
                     largest_colmap_number));
}

const ColmapLens& ColmapReader::lens() {
  std::string stated;
  if (is_text_) {
    stated = take(4, "MODEL");
  } else {
    const std::uint64_t number = take_bits(4, "MODEL");
    stated = number < colmap_lenses.size() ? std::string(colmap_lenses[number].name)
                                           : std::to_string(number);
  }
  std::string known;
  for (const ColmapLens& candidate : colmap_lenses) {
    if (candidate.focal_lengths == 0) continue;
    if (internal::equal_ignoring_case(candidate.name, stated)) return candidate;
    known.append(known.empty() ? "" : ", ").append(candidate.name);
  }
  reject(
      fmt::format("found the camera model {}, expected one of {}; COLMAP's image_undistorter "
                  "makes a PINHOLE model from any other",
                  internal::quoted_excerpt(stated), known));
}

std::string ColmapReader::name() {
  const std::string_view text =
      is_text_ ? internal::trim(line_) : rest_.substr(0, rest_.find('\0'));
  if (text.empty() || text.size() > longest_colmap_name)
    reject(fmt::format("NAME has {} bytes, expected 1 to {}", text.size(), longest_colmap_name));
  if (is_text_) {
    line_ = internal::take_line(rest_);
    ++line_number_;
  } else {
    skip(text.size() + 1, "the end of NAME");
  }
  return std::string(text);
}

std::size_t ColmapReader::list_length(std::size_t item_bytes, std::size_t item_words,
                                      std::string_view what) {
  if (!is_text_) {
    const std::uint64_t items = take_bits(8, what);
    if (items > rest_.size() / item_bytes)
      reject(fmt::format("truncated: the file ends within the {} items of {}", items, what));
    return items;
  }
  std::size_t words = 0;
  for (std::string_view left = line_; !internal::take_word(left).empty();) ++words;
  if (words % item_words != 0)
    reject(
        fmt::format("found {} values for {}, expected a multiple of {}", words, what, item_words));
  return words / item_words;
}

ColmapWriter::ColmapWriter(bool is_text, std::size_t records, std::string_view columns)
    : is_text_(is_text) {
  if (is_text_) content_ = fmt::format("# {}\n", columns);
  list_length(records);
}

void ColmapWriter::word(std::string_view text) {
  // COLMAP splits a line at single blanks.
  if (content_.back() != '\n') content_ += ' ';
  content_ += text;
}

void ColmapWriter::whole(std::size_t bytes, std::uint64_t value) {
  if (is_text_) return word(std::to_string(value));
  for (std::size_t k = 0; k < bytes; ++k) content_ += static_cast<char>(value >> (8 * k) & 255);
}

void ColmapWriter::real(double value) {
  if (is_text_) return word(fmt::format("{}", value));
  whole(8, std::bit_cast<std::uint64_t>(value));
}

void ColmapWriter::lens(std::size_t number) {
  if (is_text_) return word(colmap_lenses[number].name);
  whole(4, number);
}

void ColmapWriter::name(const std::string& text) {
  if (!is_text_) {
    content_.append(text).push_back('\0');
    return;
  }
  if (std::ranges::any_of(text, internal::is_space)) {
    throw InputError(
        fmt::format("COLMAP's text cannot hold the blank in the name {}; write a binary model",
                    internal::quoted_excerpt(text)));
  }
  word(text);
  end_line();
}

void ColmapWriter::list_length(std::size_t items) {
  if (!is_text_) whole(8, items);
}

void ColmapWriter::end_line() {
  if (is_text_) content_ += '\n';
}

}  // namespace cometnav::exchange
