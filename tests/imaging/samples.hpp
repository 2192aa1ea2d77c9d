// Small files, made byte by byte and not by the code under test.
#pragma once

#include <cmath>
#include <initializer_list>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <zlib.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/frame.hpp"

#include "support/present.hpp"
#include "support/replaced.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {

using testing::ElementsAre;
using testing::HasSubstr;

inline std::string bytes_of(std::initializer_list<int> values) {
  std::string bytes;
  for (const int value : values) bytes.push_back(static_cast<char>(value));
  return bytes;
}

inline std::vector<float> values_of(const Frame& frame) {
  return {frame.pixels.pixels().begin(), frame.pixels.pixels().end()};
}

inline std::string read_error(const std::filesystem::path& file) {
  return error_of([&] { read_frame(file); });
}

inline std::filesystem::path write_gzipped(const std::filesystem::path& file,
                                           const std::string& bytes) {
  gzFile stream = gzopen(file.c_str(), "wb");
  gzwrite(stream, bytes.data(), static_cast<unsigned>(bytes.size()));
  gzclose(stream);
  return file;
}

/// Cards written as "KEY=VALUE", padded to whole blocks.
inline std::string fits_cards(const std::vector<std::string>& cards) {
  std::string header;
  for (const std::string& card : cards) {
    const std::size_t equals = card.find('=');
    const std::string value = card.substr(equals + 1);
    header += fmt::format("{:<8}= {:<70}", card.substr(0, equals),
                          value.starts_with('\'') ? value : fmt::format("{:>20}", value));
  }
  header += "END";
  return header.append((2880 - header.size() % 2880) % 2880, ' ');
}

/// An 8-bit image of ones.
inline std::string fits_image(int width, int height, std::vector<std::string> cards) {
  cards.insert(cards.begin(), {"SIMPLE=T", "BITPIX=8", "NAXIS=2", fmt::format("NAXIS1={}", width),
                               fmt::format("NAXIS2={}", height)});
  return fits_cards(cards) + std::string(static_cast<std::size_t>(width) * height, '\1');
}

inline Eigen::Vector3d sky_direction(double ra_deg, double dec_deg) {
  const double cos_dec = std::cos(radians(dec_deg));
  return {cos_dec * std::cos(radians(ra_deg)), cos_dec * std::sin(radians(ra_deg)),
          std::sin(radians(dec_deg))};
}

inline Eigen::Vector2d pixel_of(const Frame& frame, const Eigen::Vector3d& j2000) {
  if (!frame.camera || !frame.geometry.camera_from_j2000) return {NAN, NAN};
  return frame.camera->project(*frame.geometry.camera_from_j2000 * j2000)
      .value_or(Eigen::Vector2d(NAN, NAN));
}

inline std::string utc_of(const Frame& frame) {
  return frame.time ? frame.time->iso(TimeScale::utc) : "none";
}

}  // namespace cometnav::test
