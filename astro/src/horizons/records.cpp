#include "horizons/records.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::horizons {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::array<std::string_view, 6> state_symbols{"X", "Y", "Z", "VX", "VY", "VZ"};
constexpr std::size_t most_record_cells = 200;

void append_cells(std::string_view text, std::string_view separators, Cells& cells) {
  while (!text.empty() && cells.size() < most_record_cells) {
    const std::string_view cell = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(std::min(cell.size() + 1, text.size()));
    if (separators == "," || !cell.empty()) cells.push_back(internal::trim(cell));
  }
}

std::size_t era_in(std::string_view text) {
  return std::min(text.find("A.D."), text.find("B.C."));
}

std::optional<TimeScale> scale_named_in(std::span<const TextLine> headings) {
  Cells words;
  if (!headings.empty()) append_cells(headings[0].text, " \t,()", words);
  for (std::string_view word : words) {
    if (word.starts_with("JD")) word.remove_prefix(2);
    if (word == "TDB" || word == "CT") return TimeScale::tdb;  // CT is its older name
    if (word == "TT") return TimeScale::tt;
    if (word == "UT" || word == "UTC") return TimeScale::utc;
  }
  return std::nullopt;
}

// Its errors have no place: the caller adds it.
class RecordParser {
 public:
  explicit RecordParser(std::span<const TextLine> headings)
      : is_csv_(!headings.empty() && headings[0].text.find(',') != std::string_view::npos) {
    for (const TextLine& line : headings.subspan(is_csv_ || headings.empty() ? 0 : 1))
      append_cells(line.text, is_csv_ ? "," : " \t", symbols_);
    if (!has("X") || !has("Y") || !has("Z")) {
      throw InputError(
          "found no columns X, Y and Z; expected a Horizons table of the type VECTORS with "
          "positions, not one of OBSERVER or ELEMENTS");
    }
    const std::optional<TimeScale> named = scale_named_in(headings);
    if (!named) throw InputError("found no time scale, expected JDTDB, JDTT or JDUT as a column");
    scale = *named;
  }

  bool has(std::string_view symbol) const { return std::ranges::count(symbols_, symbol) > 0; }

  bool starts_record(std::string_view line) const {
    return is_csv_ || era_in(line) != std::string_view::npos || internal::parse_number(line);
  }

  TimedState parse(std::span<const TextLine> lines) const {
    const std::string_view first = lines[0].text;
    Cells cells;
    for (const TextLine& line : lines.subspan(is_csv_ ? 0 : 1))
      append_cells(line.text, is_csv_ ? "," : " \t=", cells);
    const bool is_labelled = !is_csv_ && !cells.empty() && internal::is_letter(cells[0][0]);
    if (!is_labelled && cells.size() != symbols_.size()) {
      throw InputError(fmt::format("found {} values, expected the {} that the header names",
                                   cells.size(), symbols_.size()));
    }
    Eigen::Matrix<double, 6, 1> values = Eigen::Matrix<double, 6, 1>::Zero();
    for (int k = 0; k < (has("VX") ? 6 : 3); ++k) {
      const Cells& names = is_labelled ? cells : symbols_;
      const auto place = static_cast<std::size_t>(std::ranges::find(names, state_symbols.at(k)) -
                                                  names.begin() + (is_labelled ? 1 : 0));
      const std::string_view cell = place < cells.size() ? cells[place] : "";
      const std::optional<double> value = internal::parse_number(cell);
      if (!value || std::abs(*value) > internal::largest_number) {
        throw InputError(fmt::format("found {} as {}, expected a number",
                                     internal::quoted_excerpt(cell), state_symbols.at(k)));
      }
      values(k) = *value;
    }
    return {time_of(first), {values.head<3>(), values.tail<3>()}};
  }

  TimeScale scale = TimeScale::tdb;

 private:
  // The calendar has round times exactly, where nine decimals of a day are up to 43 us off.
  Epoch time_of(std::string_view line) const {
    const std::string_view day = line.substr(0, line.find_first_of(" \t,="));
    const std::size_t era = era_in(line);
    if (era == std::string_view::npos)
      return checked(Epoch::parse(fmt::format("JD {}", day), scale));
    if (line[era] == 'B') throw InputError("found a date B.C., expected one from 1583 on");
    Cells words;
    append_cells(line.substr(era + 4), " \t,", words);
    words.resize(2);
    const Epoch time = Epoch::parse(fmt::format("{} {}", words[0], words[1]), scale);
    if (era > 0) {
      const std::size_t decimals = day.size() - std::min(day.find('.'), day.size() - 1) - 1;
      const double rounding_s = 1 + day_s * std::pow(0.1, static_cast<double>(decimals));
      if (std::abs(Epoch::parse(fmt::format("JD {}", day), scale) - time) > rounding_s)
        throw InputError("the Julian date and the Gregorian calendar's date disagree");
    }
    return checked(time);
  }

  Epoch checked(const Epoch& time) const {
    if (scale == TimeScale::utc && time < first_utc_)
      throw InputError("before 1962 Horizons' UT is UT1, not UTC; ask it for TDB");
    return time;
  }

  bool is_csv_;
  Cells symbols_;
  Epoch first_utc_ = Epoch::parse("1962-01-20", TimeScale::utc);
};

}  // namespace

void read_records(const std::filesystem::path& file, std::span<const TextLine> headings,
                  std::span<const TextLine> records, HorizonsVectors& vectors) {
  std::size_t number = headings.empty() ? 1 : headings[0].number;
  try {
    const RecordParser parser(headings);
    vectors.time_scale = parser.scale;
    vectors.has_velocities = parser.has("VX");
    while (!records.empty()) {
      number = records[0].number;
      std::size_t lines = 1;
      while (lines < records.size() && !parser.starts_record(records[lines].text)) ++lines;
      vectors.states.push_back(parser.parse(records.first(lines)));
      records = records.subspan(lines);
    }
  } catch (const InputError& error) {
    throw InputError(file, fmt::format("line {}", number), error.what());
  }
  // A list of times may have been asked for in any order.
  std::ranges::stable_sort(vectors.states, {}, &TimedState::time);
  const auto twice = std::ranges::adjacent_find(vectors.states, {}, &TimedState::time);
  if (twice != vectors.states.end()) {
    throw InputError(file, "found two records at " + twice->time.iso(vectors.time_scale));
  }
}

}  // namespace cometnav::horizons
