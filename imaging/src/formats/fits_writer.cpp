#include "cometnav/imaging/fits_writer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "formats/fits_cards.hpp"
#include "metadata/own_keywords.hpp"

namespace cometnav {
namespace imaging {
namespace {

constexpr int unsigned_zero = 32768;

std::size_t in_whole_blocks(std::size_t bytes) {
  return (bytes + fits_block_bytes - 1) / fits_block_bytes * fits_block_bytes;
}

void add_standard_cards(const Frame& frame, FitsCards& cards) {
  cards.add_text("CREATOR", "cometnav");
  if (!frame.instrument.empty()) cards.add_text("INSTRUME", frame.instrument);
  if (!frame.target.empty()) cards.add_text("OBJECT", frame.target);
  cards.add_text("ROWORDER", frame.display.first_line_at_bottom ? "BOTTOM-UP" : "TOP-DOWN");
  if (frame.time) cards.add_text("DATE-AVG", frame.time->iso(TimeScale::utc, 6), "UTC");
  if (frame.exposure_s) cards.add_real("EXPTIME", *frame.exposure_s, "[s]");
  if (frame.camera && frame.geometry.camera_from_j2000) {
    add_wcs({.camera = *frame.camera,
             .camera_from_j2000 = *frame.geometry.camera_from_j2000,
             .observer = frame.has_plate_solution ? std::nullopt : observer_of(frame.geometry)},
            cards);
  }
}

}  // namespace

void FitsCards::add(std::string_view key, std::string_view value, std::string_view comment) {
  const std::string card =
      fmt::format("{:<8}= {:>20}{}{}", key, value, comment.empty() ? "" : " / ", comment);
  text_ += fmt::format("{:<80.80}", card);
}

void FitsCards::add_text(std::string_view key, std::string_view value, std::string_view comment) {
  constexpr std::size_t longest = 66;
  std::string plain;
  for (const char c : value) {
    if (plain.size() < longest) plain.append(c == '\'' ? 2 : 1, c >= ' ' && c <= '~' ? c : '?');
  }
  add(key, fmt::format("{:<20}", fmt::format("'{:<8}'", plain)), comment);
}

void FitsCards::add_real(std::string_view key, double value, std::string_view comment) {
  add(key, fmt::format("{:.13E}", value), comment);
}

std::string FitsCards::finished() const {
  std::string text = text_ + "END";
  text.resize(in_whole_blocks(text.size()), ' ');
  return text;
}

}  // namespace imaging

std::string encode_fits(const Frame& frame, std::string_view origin) {
  const std::span<const float> pixels = frame.pixels.pixels();
  if (pixels.empty()) throw InputError(frame.name + " has no pixels to write");
  const bool is_whole = std::ranges::all_of(pixels, [](float value) {
    return value >= 0 && value < 2 * imaging::unsigned_zero && value == std::floor(value);
  });
  imaging::FitsCards cards;
  cards.add("SIMPLE", "T");
  cards.add("BITPIX", is_whole ? "16" : "-32");
  cards.add("NAXIS", "2");
  cards.add("NAXIS1", std::to_string(frame.width()));
  cards.add("NAXIS2", std::to_string(frame.height()));
  if (is_whole) cards.add("BZERO", std::to_string(imaging::unsigned_zero));
  cards.add_text("ORIGIN", origin);
  imaging::add_standard_cards(frame, cards);
  imaging::add_own_keywords(frame, cards);

  std::string bytes = cards.finished();
  const int width = is_whole ? 2 : 4;
  std::size_t next = bytes.size();
  bytes.resize(imaging::in_whole_blocks(next + width * pixels.size()), '\0');
  for (const float value : pixels) {
    const std::uint32_t bits = is_whole ? static_cast<std::uint32_t>(value) ^ imaging::unsigned_zero
                                        : std::bit_cast<std::uint32_t>(value);
    for (int byte = width - 1; byte >= 0; --byte)
      bytes[next++] = static_cast<char>(bits >> 8 * byte);
  }
  return bytes;
}

}  // namespace cometnav
