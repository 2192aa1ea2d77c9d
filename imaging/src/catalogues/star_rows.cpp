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

constexpr double mas_per_degree = 3.6e6;
constexpr double radians_per_mas = radians(1) / mas_per_degree;

/// What a pair of columns is dated by, where the file does not say.
enum class Dating { j2000, by_catalogue, by_custom };

struct PositionNames {
  std::string_view ra, dec;
  Dating dating;
};

// In the order of preference. Names are compared by their letters and digits alone.
constexpr auto position_names = std::to_array<PositionNames>({
    {"ramdeg", "demdeg", Dating::j2000},
    {"radeg", "decdeg", Dating::by_custom},
    {"ra", "dec", Dating::by_custom},
    {"raicrs", "deicrs", Dating::by_catalogue},
    {"radeg", "dedeg", Dating::by_catalogue},
    {"rarad", "derad", Dating::by_catalogue},
    {"raj2000", "dej2000", Dating::j2000},
    {"raj2000", "decj2000", Dating::j2000},
    {"_raj2000", "_dej2000", Dating::j2000},
    {"_raicrs", "_deicrs", Dating::j2000},
    {"xwinworld", "ywinworld", Dating::by_custom},
    {"xworld", "yworld", Dating::by_custom},
    {"alphaj2000", "deltaj2000", Dating::by_custom},
});

constexpr auto magnitude_names = std::to_array<std::string_view>(
    {"vmag",  "magnitude", "mag",   "photgmeanmag", "gmag",  "vtmag", "vt",
     "magvt", "hpmag",     "maghp", "r2mag",        "r1mag", "rmag",  "btmag",
     "bt",    "magbt",     "b2mag", "b1mag",        "imag",  "jmag"});

/// A leading underscore stays: it marks a column that VizieR computed.
std::string bare_name(std::string_view name) {
  std::string key = internal::lower_case(name);
  std::erase_if(key, [](char c) { return !internal::is_letter(c) && !internal::is_digit(c); });
  return name.starts_with('_') ? "_" + key : key;
}

/// Of an angle, or of an angle a year.
std::optional<double> unit_in_mas(std::string_view unit) {
  std::string key = bare_name(unit);
  for (const std::string_view per_year : {"yr1", "yr", "year", "a1"}) {
    if (key.ends_with(per_year)) key.resize(key.size() - per_year.size());
  }
  if (unit.ends_with("/a")) key.pop_back();
  if (key == "mas") return 1;
  if (key == "arcsec") return 1000;
  if (key == "deg" || key == "degree" || key == "degrees") return mas_per_degree;
  if (key == "rad") return 1 / radians_per_mas;
  return std::nullopt;
}

/// Along a straight line in space; the proper motion turns with the local east and north.
void move_to_j2000(Star& star, double epoch_yr) {
  const auto axes = [&] {
    const Eigen::Vector3d east(-std::sin(star.ra_rad), std::cos(star.ra_rad), 0);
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

std::optional<double> epoch_in(std::string_view description) {
  const std::string text = internal::lower_case(description);
  for (const std::string_view lead : {"ep=", "epoch=", "epoch:", "epoch "}) {
    std::size_t start = text.find(lead);
    if (start == text.npos) continue;
    start = text.find_first_not_of(" j'\"", start + lead.size());
    if (start == text.npos) continue;
    const auto year = internal::parse_number(
        text.substr(start, text.find_first_not_of("0123456789.", start) - start));
    if (year && *year > 1800 && *year < 2200) return year;
  }
  return std::nullopt;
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

bool StarRows::has_positions(const std::vector<CatalogueColumn>& columns) {
  const auto has = [&](std::string_view name) {
    return std::ranges::any_of(columns,
                               [&](const auto& column) { return bare_name(column.name) == name; });
  };
  return std::ranges::any_of(position_names,
                             [&](const auto& pair) { return has(pair.ra) && has(pair.dec); });
}

StarRows::StarRows(std::vector<CatalogueColumn> columns, CatalogueImport& import)
    : columns_(std::move(columns)), import_(import) {
  pm_ra_ = scaled({"pmracosdecmasyr", "pmracosdec", "pmra"}, 1);
  pm_dec_ = scaled({"pmdecmasyr", "pmdec", "pmde"}, 1);
  parallax_ = scaled({"parallaxmas", "parallax", "plx"}, 1);
  if (pm_ra_.has_value() != pm_dec_.has_value()) {
    throw InputError(
        import.file,
        "found one column of proper motion, expected both pmra_cosdec_mas_yr and pmdec_mas_yr");
  }
  choose_positions();
  choose_magnitudes();
  if (find({"tyc1"}) && find({"tyc2"}) && find({"tyc3"})) {
    id_parts_ = {*find({"tyc1"}), *find({"tyc2"}), *find({"tyc3"})};
  } else if (const auto id = find({"sourceid", "source", "id", "ppmxl", "ipix", "tyc", "hip"})) {
    id_parts_ = {*id};
  }
}

std::optional<std::size_t> StarRows::find(std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (bare_name(columns_[k].name) == name) return k;
    }
  }
  return std::nullopt;
}

std::optional<StarRows::Scaled> StarRows::scaled(std::initializer_list<std::string_view> names,
                                                 double usual_mas) const {
  const std::optional<std::size_t> column = find(names);
  if (!column) return std::nullopt;
  const CatalogueColumn& stated = columns_[*column];
  if (stated.unit.empty()) return Scaled{*column, usual_mas};
  if (const auto factor = unit_in_mas(stated.unit)) return Scaled{*column, *factor};
  throw InputError(import_.file, "column " + internal::quoted_excerpt(stated.name),
                   fmt::format("its unit is {}, expected deg, rad, arcsec or mas",
                               internal::quoted_excerpt(stated.unit)));
}

void StarRows::choose_positions() {
  const bool is_gaia =
      find({"sourceid", "source", "photgmeanmag", "dr2name", "dr3name"}).has_value();
  const bool is_hipparcos = !is_gaia && find({"hip", "tyc", "tyc1"});
  bool undated = false;
  for (const auto& [ra, dec, dating] : position_names) {
    if (!find({ra}) || !find({dec})) continue;
    const CatalogueColumn& column = columns_[*find({ra})];
    if (column.unit.find(':') != std::string::npos) continue;  // sexagesimal
    const double usual_mas = ra == "rarad" ? 1 / radians_per_mas : mas_per_degree;
    Position position{*scaled({ra}, usual_mas), *scaled({dec}, usual_mas)};
    position.epoch_yr = import_.options.epoch_yr;
    if (!position.epoch_yr) {
      position.epoch_yr = column.epoch_yr;
      if (dating != Dating::j2000)
        position.epoch_column = find({"refepoch", "epochyr", "epoch", "obsdate"});
    }
    if (!position.epoch_yr && !position.epoch_column) {
      const bool custom = dating == Dating::by_custom && !is_gaia;
      if (dating == Dating::by_catalogue && is_hipparcos) {
        position.epoch_yr = 1991.25;
      } else if (dating == Dating::j2000 || custom || !pm_ra_) {
        position.epoch_yr = 2000;
        if (custom && pm_ra_ && ra != "radeg") {
          import_.summary.warnings.emplace_back(
              "it states no epoch, so its positions are taken to be for 2000.0");
        }
      } else {
        undated = true;
        continue;
      }
    }
    positions_.push_back(position);
  }
  if (!positions_.empty()) return;
  throw InputError(
      import_.file,
      undated ? "it has proper motions but states no epoch; add a column ref_epoch, or import it "
                "with `cometnav catalog --epoch YEAR` (2016 for Gaia DR3, 2015.5 for DR2)"
              : "found no positions in degrees, expected columns such as ra_deg and dec_deg");
}

void StarRows::choose_magnitudes() {
  const std::string& wanted = import_.options.magnitude_column;
  if (!wanted.empty()) {
    const auto column = find({bare_name(wanted)});
    if (!column)
      throw InputError(import_.file, "found no column " + internal::quoted_excerpt(wanted));
    magnitudes_ = {*column};
  } else {
    for (const std::string_view name : magnitude_names) {
      if (const auto column = find({name})) magnitudes_.push_back(*column);
    }
  }
  if (magnitudes_.empty()) {
    throw InputError(import_.file,
                     "found no magnitudes, expected a column such as mag, vmag or phot_g_mean_mag");
  }
  import_.summary.magnitude_column = columns_[magnitudes_.front()].name;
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
