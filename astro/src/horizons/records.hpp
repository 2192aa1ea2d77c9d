// The records of a Horizons table, between $$SOE and $$EOE, in the file's own units and axes.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/horizons.hpp"

namespace cometnav::horizons {

struct TextLine {
  std::string_view text;  ///< Not empty, and without the padding that a spreadsheet adds.
  std::size_t number = 0;
};

/// Sets the time scale, the states and whether they have velocities. `headings` are the lines that
/// name the columns. Throws InputError.
void read_records(const std::filesystem::path& file, std::span<const TextLine> headings,
                  std::span<const TextLine> records, HorizonsVectors& vectors);

}  // namespace cometnav::horizons
