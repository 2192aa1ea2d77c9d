#include "cometnav/astro/earth_orientation.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <erfa.h>
#include <erfam.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/earth.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/knot_table.hpp"
#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav {
namespace {

constexpr std::size_t largest_eop_bytes = std::size_t{64} << 20;
constexpr double longest_eop_gap_s = 10 * day_s;

// The pole's x and y, UT1 - TAI, and the celestial pole's dX and dY; radians and seconds.
using EopValues = Eigen::Matrix<double, 5, 1>;

struct EopRow {
  Epoch time;
  EopValues values;
};

// The angles are in arcseconds. UT1 - TAI has no leap seconds, so it can be interpolated.
EopRow eop_row(double mjd, EopValues values) {
  const Epoch time = Epoch::from_julian_date(ERFA_DJM0, mjd, TimeScale::utc);
  const double tai_minus_utc_s = time - Epoch::from_julian_date(ERFA_DJM0, mjd, TimeScale::tai);
  const double ut1_minus_tai_s = values(2) - tai_minus_utc_s;
  values *= ERFA_DAS2R;
  values(2) = ut1_minus_tai_s;
  return {time, values};
}

bool is_finals_line(std::string_view line) {
  return line.size() >= 68 && line[12] == '.' && (line[16] == 'I' || line[16] == 'P');
}

std::optional<EopRow> finals_row(std::string_view line) {
  const auto field = [line](std::size_t first, std::size_t width) {
    return internal::parse_number(internal::trim(line.substr(std::min(first, line.size()), width)));
  };
  const auto mjd = field(7, 8);
  const auto x = field(18, 9);
  const auto y = field(37, 9);
  const auto ut1 = field(58, 10);
  if (!mjd || !x || !y || !ut1) return std::nullopt;
  // A file of the 1980 nutation has tens of milliarcseconds here, which are of no use.
  Eigen::Array2d offsets_mas(field(97, 9).value_or(0), field(116, 9).value_or(0));
  if (offsets_mas.abs().maxCoeff() > 5) offsets_mas.setZero();
  return eop_row(*mjd, {*x, *y, *ut1, offsets_mas.x() / 1000, offsets_mas.y() / 1000});
}

// Year, month, day, MJD, x, y, UT1 - UTC, LOD, dX, dY. Series 20 has an hour, and its LOD later.
std::optional<EopRow> c04_row(const std::vector<std::string_view>& words, bool has_offsets) {
  std::vector<double> numbers;
  for (const std::string_view word : words) {
    const auto number = internal::parse_number(word);
    if (!number) return std::nullopt;
    numbers.push_back(*number);
  }
  if (numbers.size() < 10) return std::nullopt;
  const double* from_mjd = &numbers[numbers[3] < 24 ? 4 : 3];
  if (from_mjd[0] < 36'934 || from_mjd[0] > 1e6 || std::abs(from_mjd[3]) > 1) return std::nullopt;
  return eop_row(from_mjd[0], {from_mjd[1], from_mjd[2], from_mjd[3], has_offsets ? numbers[8] : 0,
                               has_offsets ? numbers[9] : 0});
}

std::vector<EopRow> read_eop_rows(const std::filesystem::path& file) {
  const std::string text = internal::read_text(file, largest_eop_bytes);
  const bool has_offsets =
      internal::lower_case(text.substr(0, 4000)).find("dpsi") == std::string::npos;
  std::vector<EopRow> rows;
  std::size_t number = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = internal::take_line(rest);
    ++number;
    const std::vector<std::string_view> words = internal::split_words(line);
    // The last lines of finals2000A hold only a date.
    const bool only_a_date = line.size() > 12 && line[12] == '.' && words.size() <= 4;
    if (words.empty() || !internal::parse_integer(words[0]) || only_a_date) continue;
    const auto row = is_finals_line(line) ? finals_row(line) : c04_row(words, has_offsets);
    const std::string place = fmt::format("line {}", number);
    if (!row) {
      throw InputError(file, place,
                       fmt::format("found {}, expected a row of IERS C04 or finals2000A",
                                   internal::quoted_excerpt(line)));
    }
    if (!rows.empty() && row->time <= rows.back().time) {
      throw InputError(file, place, "expected a later date than that of the row before");
    }
    rows.push_back(*row);
  }
  if (rows.size() < 4) {
    throw InputError(file, fmt::format("found {} days of Earth orientation, expected four or more "
                                       "in the form of IERS C04 or finals2000A",
                                       rows.size()));
  }
  return rows;
}

// X, Y and the CIO locator s. The full series takes 50 microseconds.
Eigen::Vector3d celestial_pole(double tai_s) {
  Eigen::Vector3d pole;
  eraXys06a(ERFA_DJ00, (tai_s + ERFA_TTMTAI) / day_s, &pole.x(), &pole.y(), &pole.z());
  return pole;
}

class EarthRotation {
 public:
  explicit EarthRotation(std::filesystem::path file)
      : file_(std::move(file)), rows_(read_eop_rows(file_)), pole_(celestial_pole, day_s / 4) {}

  BodyRotation::State at(const Epoch& time) const {
    const EopValues eop = interpolated(time);
    const double tai_s = time - Epoch();
    const double days = std::floor(tai_s / day_s);
    const double ut1_fraction = (time - (Epoch() + days * day_s) + eop(2)) / day_s;
    const Eigen::Vector3d pole = pole_.at(tai_s);
    double intermediate[3][3];
    double polar[3][3];
    double terrestrial[3][3];
    eraC2ixys(pole.x() + eop(3), pole.y() + eop(4), pole.z(), intermediate);
    eraPom00(eop(0), eop(1), eraSp00(ERFA_DJ00, days), polar);
    eraC2tcio(intermediate, eraEra00(ERFA_DJ00 + days, ut1_fraction), polar, terrestrial);
    return {Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(&terrestrial[0][0]),
            internal::earth_spin_rad_s * Eigen::Vector3d(eop(0), -eop(1), 1)};
  }

 private:
  // Lagrange's, through four rows, as the IERS recommends.
  EopValues interpolated(const Epoch& time) const {
    const auto next = std::ranges::lower_bound(rows_, time, {}, &EopRow::time);
    if (next == rows_.end() || time < rows_.front().time ||
        (next != rows_.begin() && next->time - (next - 1)->time > longest_eop_gap_s)) {
      const bool in_gap = time > rows_.front().time && next != rows_.end();
      throw InputError(
          file_, fmt::format("no Earth orientation at {} UTC; it covers {} to {} UTC{}",
                             time.iso(TimeScale::utc, 0), rows_.front().time.iso(TimeScale::utc, 0),
                             rows_.back().time.iso(TimeScale::utc, 0),
                             in_gap ? ", with a gap there" : ""));
    }
    const auto first =
        std::clamp<std::ptrdiff_t>(next - rows_.begin() - 2, 0, std::ssize(rows_) - 4);
    const auto four = std::span(rows_).subspan(first, 4);
    EopValues sum = EopValues::Zero();
    for (const EopRow& row : four) {
      double weight = 1;
      for (const EopRow& other : four) {
        if (&other != &row) weight *= (time - other.time) / (row.time - other.time);
      }
      sum += weight * row.values;
    }
    return sum;
  }

  std::filesystem::path file_;
  std::vector<EopRow> rows_;
  internal::KnotTable<3> pole_;
};

}  // namespace

// The row's MJD must lie in its year, as no other table's does by chance.
bool has_iers_signature(const std::filesystem::path& file) {
  const std::string head = internal::decode_text(internal::read_head(file, 8192));
  for (std::string_view rest = head; !rest.empty();) {
    const std::string_view line = internal::take_line(rest);
    const std::vector<std::string_view> words = internal::split_words(line);
    const bool finals = is_finals_line(line);
    const auto row = finals ? finals_row(line) : c04_row(words, false);
    if (!row) continue;
    const std::string date = row->time.iso(TimeScale::utc);
    if (internal::parse_integer(finals ? line.substr(0, 2) : words[0]) ==
        internal::parse_integer(finals ? date.substr(2, 2) : date.substr(0, 4))) {
      return true;
    }
  }
  return false;
}

EarthOrientationSummary summarise_earth_orientation(const std::filesystem::path& file) {
  const std::vector<EopRow> rows = read_eop_rows(file);
  return {rows.size(), rows.front().time, rows.back().time,
          std::ranges::any_of(rows, [](const EopRow& row) { return row.values(3) != 0; })};
}

BodyRotation read_earth_rotation(const std::filesystem::path& file) {
  return BodyRotation([earth = std::make_shared<const EarthRotation>(file)](const Epoch& time) {
    return earth->at(time);
  });
}

}  // namespace cometnav
