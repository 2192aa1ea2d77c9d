// From the rows of any table to stars: which columns mean what, in which units, at which epoch.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/catalogue_files.hpp"

namespace cometnav::imaging {

inline constexpr double mas_per_degree = 3.6e6;
inline constexpr double radians_per_mas = radians(1) / mas_per_degree;

struct CatalogueColumn {
  std::string name;
  std::string unit;  ///< Empty if it is not stated.
  std::optional<double> epoch_yr;
};

/// The current row of a table.
class CatalogueRow {
 public:
  virtual ~CatalogueRow() = default;
  /// Nothing for a blank or a null.
  virtual std::optional<double> number(std::size_t column) const = 0;
  /// With all its digits, which a double would lose. Nothing unless it is a whole number.
  virtual std::optional<std::int64_t> integer(std::size_t column) const = 0;
  [[noreturn]] virtual void reject(const std::string& cause) const = 0;

 protected:
  /// For a cell of text.
  std::optional<double> cell_number(std::string_view text, std::size_t column) const;
};

/// One file that is being read.
struct CatalogueImport {
  const std::filesystem::path& file;
  const StarSink& sink;
  const CatalogueOptions& options;
  CatalogueSummary summary;

  /// Counts the star and hands it on.
  void deliver(const Star& star);
};

class StarRows {
 public:
  /// Throws InputError if the columns are not those of a catalogue.
  StarRows(std::vector<CatalogueColumn> columns, CatalogueImport& import);

  static bool has_positions(const std::vector<CatalogueColumn>& columns);

  void add(const CatalogueRow& row);

 private:
  struct Scaled {
    std::size_t column = 0;
    double factor = 1;
  };
  struct Position {
    Scaled ra, dec;
    std::optional<std::size_t> epoch_column;
    std::optional<double> epoch_yr;
  };

  std::optional<std::size_t> find(std::initializer_list<std::string_view> names) const;
  std::optional<Scaled> scaled(std::initializer_list<std::string_view> names,
                               double usual_mas) const;
  void choose_positions();
  void choose_magnitudes();
  std::optional<double> magnitude_of(const CatalogueRow& row) const;
  std::uint64_t id_of(const CatalogueRow& row) const;

  std::vector<CatalogueColumn> columns_;
  CatalogueImport& import_;
  std::vector<Position> positions_;  // a row's first that is filled counts; so too its magnitudes
  std::vector<std::size_t> magnitudes_;
  std::optional<Scaled> pm_ra_, pm_dec_, parallax_;
  std::vector<std::size_t> id_parts_;
};

/// TYC 4-1234-1 becomes 4012341.
constexpr std::uint64_t tycho_id(std::uint64_t region, std::uint64_t number,
                                 std::uint64_t component) {
  return region * 1'000'000 + number * 10 + component;
}

/// Whether a cell of text means "no value".
bool is_null_cell(std::string_view text);

/// The year in a description such as "Right ascension (ICRS) at Ep=2016.0".
std::optional<double> epoch_in(std::string_view description);

}  // namespace cometnav::imaging
