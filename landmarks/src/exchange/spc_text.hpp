// What SUM and LMK files share: lines of numbers that end in a label, then lists under headings.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/landmarks/exchange.hpp"

namespace cometnav::exchange {

/// SPC puts the centre of the first pixel at (1, 1), and has its lengths in km.
inline constexpr double spc_first_pixel = 1;
inline constexpr double spc_unit_m = 1000;

/// The tables that give back the names and ids which SPC's short names stand for.
inline constexpr std::string_view spc_picture_table = "picture_names.csv";
inline constexpr std::string_view spc_landmark_table = "landmark_names.csv";

/// A cursor over the lines that are not blank. Every call throws InputError for a bad line.
class SpcText {
 public:
  explicit SpcText(std::filesystem::path file);
  SpcText(const SpcText&) = delete;
  SpcText& operator=(const SpcText&) = delete;

  /// Without any comment; empty at the end of the file.
  std::string_view line() const { return line_; }
  void advance();
  /// Whether the line holds this label, in any letter case.
  bool has(std::string_view label) const;

  /// Takes the line's first word.
  std::string take_name();
  /// Takes a line of `least` to `most` numbers. It may lack its label, but may not have another.
  std::vector<double> take_numbers(std::string_view label, std::size_t least, std::size_t most);
  Eigen::Vector3d take_vector(std::string_view label);

  struct Lists {
    std::vector<SpcSighting> sightings;
    std::size_t overlaps = 0;
    std::size_t limb_fits = 0;
  };
  /// Takes all up to END FILE. The sightings are those under `heading`.
  Lists take_lists(std::string_view heading, std::vector<std::string>& warnings);

  [[noreturn]] void reject(const std::string& cause) const;

 private:
  SpcSighting sighting() const;
  bool is_heading(std::string_view heading) const;
  std::string warning(std::string_view cause) const;

  std::filesystem::path file_;
  std::string content_;
  std::string_view rest_;
  std::string_view line_;
  std::size_t line_number_ = 0;
};

}  // namespace cometnav::exchange
