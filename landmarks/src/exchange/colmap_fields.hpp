// COLMAP's binary and text files hold the same fields in the same order. These two classes hide the
// difference, so that each kind of record is read and written in one place.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "exchange/lens_terms.hpp"

namespace cometnav::exchange {

/// COLMAP puts the centre of the first pixel at (0.5, 0.5).
inline constexpr double colmap_first_pixel = 0.5;

inline constexpr std::array<std::string_view, 3> colmap_stems{"cameras", "images", "points3D"};

/// Its parameters are the focal lengths, the principal point, and the first `terms` of these.
inline constexpr std::array colmap_terms{LensTerm::k1, LensTerm::k2, LensTerm::p1, LensTerm::p2,
                                         LensTerm::k3};
struct ColmapLens {
  std::string_view name;
  int focal_lengths = 0;  ///< Zero for a model that cometnav cannot hold.
  std::size_t terms = 0;
  std::size_t divisor_terms = 0;  ///< Those of a rational model come last.
};

/// By the number that a binary file gives.
inline constexpr std::array<ColmapLens, 12> colmap_lenses{{{"SIMPLE_PINHOLE", 1},
                                                           {"PINHOLE", 2},
                                                           {"SIMPLE_RADIAL", 1, 1},
                                                           {"RADIAL", 1, 2},
                                                           {"OPENCV", 2, 4},
                                                           {"OPENCV_FISHEYE"},
                                                           {"FULL_OPENCV", 2, 5, 3},
                                                           {"FOV"},
                                                           {"SIMPLE_RADIAL_FISHEYE"},
                                                           {"RADIAL_FISHEYE"},
                                                           {"THIN_PRISM_FISHEYE"},
                                                           {"RAD_TAN_THIN_PRISM_FISHEYE"}}};

/// Every call throws InputError if the field is missing or bad. `bytes` is its size when binary.
class ColmapReader {
 public:
  ColmapReader(std::filesystem::path file, bool is_text, std::size_t most_records);
  ColmapReader(const ColmapReader&) = delete;
  ColmapReader& operator=(const ColmapReader&) = delete;

  /// False at the end of the file.
  bool next_record();
  /// Not negative, except for the -1 that stands for no id.
  std::int64_t whole(std::size_t bytes, std::string_view what);
  double real(std::string_view what);
  void skip(std::size_t bytes, std::string_view what);
  const ColmapLens& lens();
  /// In text it ends its line, and the record goes on in the next.
  std::string name();
  /// The number of items in the list that ends the record.
  std::size_t list_length(std::size_t item_bytes, std::size_t item_words, std::string_view what);

  [[noreturn]] void reject(const std::string& cause) const;

 private:
  std::string_view take(std::size_t bytes, std::string_view what);
  std::uint64_t take_bits(std::size_t bytes, std::string_view what);
  bool next_text_record();

  std::filesystem::path file_;
  bool is_text_;
  std::size_t most_records_;
  std::string content_;
  std::string_view rest_;
  std::string_view line_;
  std::size_t line_number_ = 0;
  std::size_t records_ = 0;
  std::uint64_t stated_records_ = 0;
};

class ColmapWriter {
 public:
  /// `columns` becomes a comment in text.
  ColmapWriter(bool is_text, std::size_t records, std::string_view columns);

  void whole(std::size_t bytes, std::uint64_t value);
  void real(double value);
  void lens(std::size_t number);
  void name(const std::string& text);
  void list_length(std::size_t items);
  void end_line();

  std::string finish() { return std::move(content_); }

 private:
  void word(std::string_view text);

  bool is_text_;
  std::string content_;
};

}  // namespace cometnav::exchange
