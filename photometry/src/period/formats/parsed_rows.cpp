#include "period/formats/parsed_rows.hpp"

#include <algorithm>
#include <cmath>

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::period {

bool is_blank_cell(std::string_view cell) {
  for (const std::string_view word : {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}) {
    if (cell.size() == word.size() && internal::equal_ignoring_case(cell, word)) return true;
  }
  return false;
}

ParsedRows::ParsedRows(const Table& table, const CurveColumns& columns)
    : table_(table), time_(columns.time), numeric_{columns.brightness} {
  if (time_.kind != TimeColumn::Kind::date) numeric_.push_back(time_.index);
  if (columns.sigma) numeric_.push_back(*columns.sigma);
  for (const auto& column : {columns.range, columns.sun_distance, columns.phase}) {
    if (column) numeric_.push_back(column->index);
  }
  for (const auto& vector : {columns.sun, columns.observer}) {
    if (!vector) continue;
    for (const ScaledColumn& column : *vector) numeric_.push_back(column.index);
  }
}

void ParsedRows::parse(std::size_t row) {
  const std::size_t place = row - first_;
  for (std::size_t k = 0; k < numeric_.size(); ++k) {
    if (!is_blank_cell(table_.text(row, numeric_[k])))
      numbers_[place * numeric_.size() + k] = table_.number(row, numeric_[k]);
  }
  if (time_.kind == TimeColumn::Kind::date)
    dates_[place] = table_.epoch(row, time_.index, time_.scale);
}

void ParsedRows::move_to(std::size_t row) {
  constexpr std::size_t rows_ahead = 16'384;
  row_ = row;
  if (row < first_ + dates_.size()) return;
  first_ = row;
  dates_.assign(std::min(rows_ahead, table_.rows() - row), std::nullopt);
  numbers_.assign(dates_.size() * numeric_.size(), NAN);
  tbb::parallel_for(tbb::blocked_range(row, row + dates_.size()), [this](const auto& rows) {
    try {
      for (std::size_t k = rows.begin(); k < rows.end(); ++k) parse(k);
    } catch (const InputError&) {  // it comes again if that cell is asked for
    }
  });
}

double ParsedRows::number(std::size_t column) const {
  const std::size_t k = std::ranges::find(numeric_, column) - numeric_.begin();
  const double value = k < numeric_.size() ? numbers_[(row_ - first_) * numeric_.size() + k] : NAN;
  return std::isnan(value) ? table_.number(row_, column) : value;
}

Epoch ParsedRows::date() const {
  const std::optional<Epoch>& parsed = dates_[row_ - first_];
  return parsed ? *parsed : table_.epoch(row_, time_.index, time_.scale);
}

}  // namespace cometnav::period
