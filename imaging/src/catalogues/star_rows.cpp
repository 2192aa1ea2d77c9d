#include "catalogues/star_rows.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "catalogues/sky_grid.hpp"

namespace cometnav::imaging {
namespace {

/// Along a straight line in space; the proper motion turns with the local east and north.
void move_to_j2000(Star& star, double epoch_yr) {
  const auto axes = [&] {
    const Eigen::Vector3d east = internal::east_at(star.ra_rad);
    return std::pair(east, internal::direction_at(star.ra_rad, star.dec_rad).cross(east).eval());
  };
  const auto [east, north] = axes();
  const Eigen::Vector3d motion = star.pm_ra_cos_dec_mas_yr * east + star.pm_dec_mas_yr * north;
  const SkyPlace place = place_of(east.cross(north) + (2000 - epoch_yr) * radians_per_mas * motion);
  star.ra_rad = place.ra_rad;
  star.dec_rad = place.dec_rad;
  const auto [new_east, new_north] = axes();
  star.pm_ra_cos_dec_mas_yr = static_cast<float>(motion.dot(new_east));
  star.pm_dec_mas_yr = static_cast<float>(motion.dot(new_north));
}

void require_within(const CatalogueRow& row, const char* what, double value, double least,
                    double most) {
  if (value >= least && value <= most) return;
  row.reject(fmt::format("{} is {:.10g}, expected {} to {}", what, value, least, most));
}

}  // namespace

bool is_null_cell(std::string_view text) {
  if (text.size() > 4 || (!text.empty() && internal::is_digit(text.back()))) return false;
  const std::string word = internal::lower_case(text);
  return word.empty() || word == "null" || word == "nan" || word == "none" || word == "--" ||
         word == "\\n";
}

std::optional<double> CatalogueRow::cell_number(std::string_view text, std::size_t column) const {
  if (is_null_cell(text)) return std::nullopt;
  const std::optional<double> value = internal::parse_number(text);
  if (!value) {
    reject(fmt::format("found {} in cell {}, expected a number", internal::quoted_excerpt(text),
                       column + 1));
  }
  return value;
}

void CatalogueImport::deliver(const Star& star) {
  if (summary.stars++ == 0)
    summary.brightest_magnitude = summary.faintest_magnitude = star.magnitude;
  summary.brightest_magnitude = std::min(summary.brightest_magnitude, star.magnitude);
  summary.faintest_magnitude = std::max(summary.faintest_magnitude, star.magnitude);
  summary.with_proper_motion += star.pm_ra_cos_dec_mas_yr != 0 || star.pm_dec_mas_yr != 0;
  sink(star);
}

// Without an identifier, rows count from 1.
std::uint64_t StarRows::id_of(const CatalogueRow& row) const {
  const auto part = [&](std::size_t k) {
    return static_cast<std::uint64_t>(row.integer(id_parts_[k]).value_or(0));
  };
  if (id_parts_.size() == 3) return tycho_id(part(0), part(1), part(2));
  const std::uint64_t id = id_parts_.empty() ? 0 : part(0);
  return id != 0 ? id : import_.summary.stars + import_.summary.left_out + 1;
}

std::optional<double> StarRows::magnitude_of(const CatalogueRow& row) const {
  for (const std::size_t column : magnitudes_) {
    const double magnitude = row.number(column).value_or(NAN);
    if (std::abs(magnitude) < 50) return magnitude;  // 99 and the like mean "none"
  }
  return std::nullopt;
}

void StarRows::add(const CatalogueRow& row) {
  const auto value = [&](const std::optional<Scaled>& cell, const char* what, double limit) {
    const double result = cell ? row.number(cell->column).value_or(0) * cell->factor : 0;
    require_within(row, what, result, -limit, limit);
    return static_cast<float>(result);
  };
  const double magnitude = magnitude_of(row).value_or(NAN);
  for (const Position& position : positions_) {
    const std::optional<double> ra = row.number(position.ra.column);
    const std::optional<double> dec = row.number(position.dec.column);
    if (!ra || !dec || std::isnan(magnitude)) continue;
    const double ra_deg = *ra * (position.ra.factor / mas_per_degree);
    const double dec_deg = *dec * (position.dec.factor / mas_per_degree);
    require_within(row, "the right ascension in degrees", ra_deg, -360, 360);
    require_within(row, "the declination in degrees", dec_deg, -90, 90);
    Star star{id_of(row),
              radians(ra_deg),
              radians(dec_deg),
              value(pm_ra_, "the proper motion in mas/yr", 1e5),
              value(pm_dec_, "the proper motion in mas/yr", 1e5),
              value(parallax_, "the parallax in mas", 1e4),
              static_cast<float>(magnitude)};
    std::optional<double> epoch_yr =
        position.epoch_column ? row.number(*position.epoch_column) : std::nullopt;
    if (!epoch_yr) epoch_yr = position.epoch_yr;
    if (epoch_yr != 2000 && (star.pm_ra_cos_dec_mas_yr != 0 || star.pm_dec_mas_yr != 0)) {
      if (!epoch_yr) row.reject("found a proper motion but no epoch");
      require_within(row, "the epoch in years", *epoch_yr, 1800, 2200);
      move_to_j2000(star, *epoch_yr);
    }
    if (import_.summary.stars == 0) import_.summary.epoch_yr = epoch_yr.value_or(2000);
    import_.deliver(star);
    return;
  }
  ++import_.summary.left_out;
}

}  // namespace cometnav::imaging
