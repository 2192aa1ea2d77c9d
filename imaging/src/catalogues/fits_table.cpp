#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/memory_fits.hpp"
#include "cometnav/internal/text.hpp"

#include "catalogues/readers.hpp"
#include "catalogues/sky_grid.hpp"

namespace cometnav::imaging {
namespace {

/// The tables of a file, one at a time, and a row of the current one.
class FitsTables : internal::MemoryFits, public CatalogueRow {
 public:
  using MemoryFits::MemoryFits;

  bool next_table() {
    for (int type = IMAGE_HDU; type == IMAGE_HDU;) {
      if (fits_movrel_hdu(fits_.get(), 1, &type, &status_) == END_OF_FILE) return false;
      check("header");
    }
    const double size = stated("NAXIS1") * stated("NAXIS2");
    if (static_cast<double>(data_start()) + size > static_cast<double>(stored_bytes_)) {
      throw InputError(file_,
                       fmt::format("truncated: it ends at byte {}, within a table", stored_bytes_));
    }
    data_ = std::string_view(bytes_).substr(data_start(), static_cast<std::size_t>(size));
    rows_ = data_.empty() ? 0 : static_cast<LONGLONG>(stated("NAXIS2"));
    row_ = 0;
    return true;
  }

  bool next_row() { return ++row_ <= rows_; }
  std::string_view data() const { return data_; }

  /// Empty if there is no such keyword.
  std::string text(const std::string& key) const {
    std::array<char, FLEN_VALUE> value{};
    int status = 0;
    fits_read_key(fits_.get(), TSTRING, key.c_str(), value.data(), nullptr, &status);
    return status == 0 ? value.data() : "";
  }

  std::vector<CatalogueColumn> columns() {
    std::vector<CatalogueColumn> all(static_cast<std::size_t>(stated("TFIELDS")));
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k] = {text(fmt::format("TTYPE{}", k + 1)), text(fmt::format("TUNIT{}", k + 1)),
                epoch_in(text(fmt::format("TCOMM{}", k + 1)))};
    }
    return all;
  }

  std::optional<double> number(std::size_t column) const override {
    double value = 0;
    char is_null = 0;
    if (const int status = read_cell(TDOUBLE, column, &value, is_null); status != 0) {
      reject(fmt::format("cell {} is not a number", column + 1));
    }
    return is_null != 0 || std::isnan(value) ? std::nullopt : std::optional(value);
  }

  std::optional<std::int64_t> integer(std::size_t column) const override {
    LONGLONG value = 0;
    char is_null = 0;
    if (read_cell(TLONGLONG, column, &value, is_null) != 0 || is_null != 0) return std::nullopt;
    return value;
  }

  [[noreturn]] void reject(const std::string& cause) const override {
    throw InputError(file_, fmt::format("row {}", row_), cause);
  }

 private:
  int read_cell(int type, std::size_t column, void* value, char& is_null) const {
    int any_null = 0;
    int status = 0;
    return fits_read_colnull(fits_.get(), type, static_cast<int>(column + 1), row_, 1, 1, value,
                             &is_null, &any_null, &status);
  }

  std::string_view data_;
  LONGLONG rows_ = 0;
  LONGLONG row_ = 0;
};

/// The stars of an Astrometry.net index are the points of a k-d tree: unit vectors as scaled 32-bit
/// integers, in the byte order of the machine that built it. A later table has their magnitudes.
class StarTree {
 public:
  explicit StarTree(const std::filesystem::path& file) : file_(file) {}

  void note(const std::string& name, const FitsTables& table) {
    if (name == "kdtree_header_stars") is_little_endian_ = table.text("ENDIAN") != "01:02:03:04";
    if (name == "kdtree_range_stars") range_ = table.data();
    if (name == "kdtree_data_stars") points_ = table.data();
  }

  bool has_points() const { return !points_.empty(); }

  /// The range holds the three least coordinates, the three greatest, and the scale.
  SkyPlace place(std::size_t star) const {
    if (range_.size() != 7 * sizeof(double) || points_.size() / 12 <= star) {
      throw InputError(
          file_,
          "expected an Astrometry.net index with 32-bit stars and a row of magnitudes for each");
    }
    Eigen::Vector3d direction;
    for (int axis = 0; axis < 3; ++axis) {
      direction[axis] =
          element<double>(range_, axis) +
          element<std::uint32_t>(points_, 3 * star + axis) / element<double>(range_, 6);
    }
    if (!(std::abs(direction.norm() - 1) < 1e-6))
      throw InputError(file_, fmt::format("star {} is not on the unit sphere", star + 1));
    return place_of(direction);
  }

 private:
  template <typename Value>
  Value element(std::string_view bytes, std::size_t index) const {
    std::array<char, sizeof(Value)> stored{};
    std::memcpy(stored.data(), bytes.data() + index * sizeof(Value), sizeof(Value));
    if (is_little_endian_ != (std::endian::native == std::endian::little))
      std::ranges::reverse(stored);
    return std::bit_cast<Value>(stored);
  }

  const std::filesystem::path& file_;
  bool is_little_endian_ = true;
  std::string_view range_;
  std::string_view points_;
};

/// A table's row with two cells more: the right ascension and declination from the tree.
class TreeRow : public CatalogueRow {
 public:
  TreeRow(const CatalogueRow& row, std::size_t cells, const SkyPlace& place)
      : row_(row), cells_(cells), place_(place) {}

  std::optional<double> number(std::size_t column) const override {
    if (column < cells_) return row_.number(column);
    return degrees(column == cells_ ? place_.ra_rad : place_.dec_rad);
  }
  std::optional<std::int64_t> integer(std::size_t column) const override {
    return row_.integer(column);
  }
  [[noreturn]] void reject(const std::string& cause) const override {
    row_.reject(cause);
    std::abort();  // GCC does not trust a virtual function not to return
  }

 private:
  const CatalogueRow& row_;
  std::size_t cells_;
  SkyPlace place_;
};

}  // namespace

void read_fits_catalogue(CatalogueImport& import) {
  FitsTables table(import.file, internal::read_bytes(import.file));
  StarTree tree(import.file);
  while (table.next_table()) {
    std::vector<CatalogueColumn> columns = table.columns();
    const std::size_t cells = columns.size();
    if (cells == 1) tree.note(columns[0].name, table);
    if (StarRows::has_positions(columns)) {
      import.summary.format = "FITS table";
      StarRows stars(std::move(columns), import);
      while (table.next_row()) stars.add(table);
    } else if (tree.has_points() && table.text("AN_FILE") == "TAGALONG") {
      import.summary.format = "Astrometry.net index";
      columns.insert(columns.end(), {{"ra"}, {"dec"}});
      StarRows stars(std::move(columns), import);
      for (std::size_t star = 0; table.next_row(); ++star)
        stars.add(TreeRow(table, cells, tree.place(star)));
    }
  }
  if (import.summary.format.empty()) {
    throw InputError(import.file, tree.has_points()
                                      ? "this Astrometry.net index has no magnitudes"
                                      : "found no table with positions, such as RA and DEC");
  }
}

}  // namespace cometnav::imaging
