#include "maplet_files/table_reader.hpp"

#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

namespace cometnav::maplet_files {
namespace {

std::string unescaped(std::string_view cell) {
  while (cell.ends_with(' ')) cell.remove_suffix(1);
  std::string text;
  for (std::size_t at = 0; at < cell.size(); ++at) {
    unsigned char byte = cell[at];
    if (byte == '%' && at + 2 < cell.size()) {
      const char* digits = &cell[at + 1];
      unsigned char coded = 0;
      if (std::from_chars(digits, digits + 2, coded, 16).ptr == digits + 2) {
        byte = coded;
        at += 2;
      }
    }
    text += static_cast<char>(byte);
  }
  return text;
}

}  // namespace

TableReader::TableReader(const std::filesystem::path& file)
    : MemoryFits(file, internal::read_bytes(file)) {}

void TableReader::verify() {
  for (int number = 1;; ++number) {
    LONGLONG end = 0;
    fits_movabs_hdu(fits_.get(), number, nullptr, &status_);
    fits_get_hduaddrll(fits_.get(), nullptr, nullptr, &end, &status_);
    check("header");
    if (std::cmp_greater(end, stored_bytes_)) {
      throw InputError(file_, fmt::format("truncated: it ends at byte {}, within HDU {}",
                                          stored_bytes_, number));
    }
    int data_state = 0;
    int state = 0;
    fits_verify_chksum(fits_.get(), &data_state, &state, &status_);
    check("table");
    if (data_state < 0 || state < 0) {
      throw InputError(file_, fmt::format("damaged: HDU {} fails its checksum", number));
    }
    if (std::cmp_equal(end, stored_bytes_)) return;
  }
}

std::size_t TableReader::open_table(const std::string& name, std::size_t bytes_per_row) {
  table_ = name;
  if (fits_movnam_hdu(fits_.get(), BINARY_TBL, table_.data(), 0, &status_) != 0) {
    throw InputError(file_, fmt::format("truncated or damaged: it has no table {}", name));
  }
  // A row in the file is never much smaller than in memory.
  const double rows = stated("NAXIS2");
  if (rows * static_cast<double>(bytes_per_row) > 4 * static_cast<double>(stored_bytes_)) {
    throw InputError(file_, name, fmt::format("{} rows do not fit in the file", rows));
  }
  rows_ = static_cast<std::size_t>(rows);
  return rows_;
}

void TableReader::reject(const ColumnName& name, const std::string& cause) const {
  throw InputError(file_, fmt::format("{}, column {}", table_, name.name), cause);
}

int TableReader::find(const ColumnName& name, int type, LONGLONG count) {
  int number = 0;
  std::string pattern = name.name;
  if (fits_get_colnum(fits_.get(), CASEINSEN, pattern.data(), &number, &status_) != 0) {
    reject(name, "it is missing, or there twice");
  }
  int found_type = 0;
  LONGLONG found_count = 0;
  fits_get_coltypell(fits_.get(), number, &found_type, &found_count, nullptr, &status_);
  check("header");
  const bool fits = type == TSTRING ? std::cmp_less_equal(found_count, longest_text_cell)
                                    : count == 0 || found_count == count;
  if (found_type != type || !fits) reject(name, "its cells are of another type or size");
  return number;
}

void TableReader::read_cells(const ColumnName& name, int type, int count, void* values) {
  const int number = find(name, type, count);
  if (rows_ == 0) return;
  fits_read_col(fits_.get(), type, number, 1, 1, static_cast<LONGLONG>(rows_) * count, nullptr,
                values, nullptr, &status_);
  check("table");
}

void TableReader::read(const ColumnName& name, int count, std::vector<double>& numbers) {
  numbers.resize(rows_ * count);
  read_cells(name, TDOUBLE, count, numbers.data());
}

void TableReader::read(const ColumnName& name, int count, std::vector<std::int64_t>& numbers) {
  numbers.resize(rows_ * count);
  read_cells(name, TLONGLONG, count, numbers.data());
}

std::vector<char> TableReader::flags(const ColumnName& name) {
  std::vector<char> cells(rows_);
  read_cells(name, TLOGICAL, 1, cells.data());
  return cells;
}

std::vector<std::string> TableReader::texts(const ColumnName& name) {
  const int number = find(name, TSTRING, 0);
  std::vector<std::string> cells;
  std::string cell(longest_text_cell + 1, '\0');
  for (LONGLONG row = 1; std::cmp_less_equal(row, rows_); ++row) {
    char* start = cell.data();
    fits_read_col_str(fits_.get(), number, row, 1, 1, nullptr, &start, nullptr, &status_);
    check("table");
    cells.push_back(unescaped(start));
  }
  return cells;
}

std::vector<Epoch> TableReader::times(const ColumnName& name) {
  std::vector<double> parts_s;
  read(name, 2, parts_s);
  std::vector<Epoch> cells;
  for (std::size_t k = 0; k < parts_s.size(); k += 2) {
    if (!(std::abs(parts_s[k]) + std::abs(parts_s[k + 1]) < 3e10)) {
      reject(name, "found a time that is not within 950 years of 2000");
    }
    cells.push_back(Epoch() + parts_s[k] + parts_s[k + 1]);
  }
  return cells;
}

std::vector<Image<float>> TableReader::squares(const ColumnName& name) {
  const int number = find(name, -TFLOAT, 0);
  const auto heap_values = static_cast<LONGLONG>(stated("PCOUNT")) / 4;
  std::vector<Image<float>> cells;
  for (LONGLONG row = 1, used = 0; std::cmp_less_equal(row, rows_); ++row) {
    LONGLONG count = 0;
    LONGLONG offset = 0;
    fits_read_descriptll(fits_.get(), number, row, &count, &offset, &status_);
    check("table");
    if (count < 1 || count > heap_values - used || offset < 0 || offset / 4 > heap_values - count) {
      reject(name, fmt::format("the grid of row {} is empty or outside the table", row));
    }
    used += count;
    const int side = static_cast<int>(std::lround(std::sqrt(count)));
    if (LONGLONG{side} * side != count) {
      reject(name, fmt::format("row {} has {} values, expected a square grid", row, count));
    }
    fits_read_col(fits_.get(), TFLOAT, number, row, 1, count, nullptr,
                  cells.emplace_back(side, side).pixels().data(), nullptr, &status_);
    check("table");
  }
  return cells;
}

}  // namespace cometnav::maplet_files
