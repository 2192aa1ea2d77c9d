// Which of a catalogue's columns hold what, in which unit, and for which epoch.
#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "catalogues/star_rows.hpp"

namespace cometnav::imaging {
namespace {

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

}  // namespace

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
                "with `cometnav catalog`, giving `epoch` (2016 for Gaia DR3, 2015.5 for DR2)"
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

}  // namespace cometnav::imaging
