#include "period/formats/columns.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "period/formats/formats.hpp"

namespace cometnav::period {
namespace {

struct Role {
  std::string_view name;
  std::string_view usual_names;  // the likeliest first
};

constexpr std::array<Role, 13> roles{{
    {"time",
     "time_utc time_tdb time_tt time_tai jd jd_utc jd_tdb jd_tt mjd mjd_utc mjd_tdb mjd_tt "
     "julian_date bjd hjd time_s t_s seconds time_min minutes time_h t_h hours time_d "
     "time_days days utc datetime timestamp obstime date_obs obsdate time t epoch date"},
    {"flux", "flux flux_dn flux_adu signal signal_dn counts intensity brightness"},
    {"magnitude", "magnitude mag reduced_mag magcorr magpsf vmag"},
    {"sigma", ""},
    {"band", "band filter fid passband"},
    {"curve", "curve session"},
    {"block", "block"},
    {"range_m", "range_m distance_m"},
    {"range_km", "range_km distance_km"},
    {"range_au", "range_au distance_au delta_au"},
    {"sun_distance_m", "sun_distance_m"},
    {"sun_distance_au", "sun_distance_au r_au"},
    {"phase_deg", "phase_deg phase_angle_deg alpha_deg"},
}};

constexpr std::string_view flux_sigma_names =
    "flux_sigma sigma_flux flux_err flux_error fluxerr e_flux sigma_dn sigma error err uncertainty";
constexpr std::string_view magnitude_sigma_names =
    "mag_sigma sigma_mag magnitude_sigma sigma_magnitude mag_err mag_error magnitude_error magerr "
    "e_mag dmag sigmapsf sigma error err uncertainty";

// "Range (km)" answers to range_km and to range.
bool answers_to(std::string_view header, std::string_view name) {
  const std::size_t open = header.find_first_of("([");
  if (open == std::string_view::npos) return false;
  const std::string_view unit = header.substr(open + 1, header.find_last_of(")]") - open - 1);
  std::string stem = internal::lower_case(internal::trim(header.substr(0, open)));
  std::ranges::replace(stem, ' ', '_');
  return name == stem || name == stem + "_" + internal::lower_case(unit);
}

std::optional<std::size_t> first_present(const Table& table, std::string_view names) {
  for (const std::string_view name : internal::split_words(names)) {
    if (const auto found = table.find_column(name)) return found;
    for (std::size_t k = 0; k < table.column_names().size(); ++k) {
      if (answers_to(table.column_names()[k], name)) return k;
    }
  }
  return std::nullopt;
}

class ColumnFinder {
 public:
  ColumnFinder(const Table& table, const LightCurveColumns& given) : table_(table), given_(given) {
    for (const auto& [role, name] : given.names) {
      if (std::ranges::find(roles, role, &Role::name) != roles.end()) continue;
      std::string known;
      for (const Role& each : roles) known += fmt::format(" {}", each.name);
      throw InputError(fmt::format("found the column role {}, expected one of{}",
                                   internal::quoted_excerpt(role), known));
    }
  }

  std::optional<std::size_t> named(std::string_view role) const {
    const auto found = given_.names.find(std::string(role));
    if (found == given_.names.end()) return std::nullopt;
    return table_.column(found->second);
  }

  std::optional<std::size_t> find(std::string_view role) const {
    if (const auto column = named(role)) return column;
    return first_present(table_, std::ranges::find(roles, role, &Role::name)->usual_names);
  }

  // A column that the user named comes before any that is guessed.
  std::optional<ScaledColumn> scaled(
      std::initializer_list<std::pair<std::string_view, double>> units) const {
    for (const auto& [role, unit] : units) {
      if (const auto column = named(role)) return ScaledColumn{*column, unit};
    }
    for (const auto& [role, unit] : units) {
      if (const auto column = find(role)) return ScaledColumn{*column, unit};
    }
    return std::nullopt;
  }

  std::optional<VectorColumns> vector(std::string_view prefix) const {
    for (const auto& [unit, metres] :
         {std::pair{"m", 1.0}, {"km", 1e3}, {"au", astronomical_unit_m}}) {
      if (!table_.find_column(fmt::format("{}x_{}", prefix, unit))) continue;
      VectorColumns columns;
      for (int axis = 0; axis < 3; ++axis) {
        columns[axis] = {table_.column(fmt::format("{}{}_{}", prefix, "xyz"[axis], unit)), metres};
      }
      return columns;
    }
    return std::nullopt;
  }

  [[noreturn]] void missing(std::string_view what, std::string_view example) const {
    std::string header;
    for (const std::string& name : table_.column_names()) {
      if (header.size() < 400) header += " " + internal::quoted_excerpt(name);
    }
    throw InputError(table_.file(), fmt::format("found no column of {} among{}; name it, as in "
                                                "`columns` {}",
                                                what, header, example));
  }

 private:
  const Table& table_;
  const LightCurveColumns& given_;
};

// What the first word of a name such as "JD (TDB)" or "time_s" that is in `meanings` stands for.
template <typename Meaning>
std::optional<Meaning> meaning_in(std::string_view name,
                                  const std::map<std::string_view, Meaning>& meanings) {
  std::string words = internal::lower_case(name);
  std::ranges::replace_if(
      words, [](char c) { return !internal::is_letter(c); }, ' ');
  for (const std::string_view word : internal::split_words(words)) {
    if (const auto found = meanings.find(word); found != meanings.end()) return found->second;
  }
  return std::nullopt;
}

std::optional<TimeColumn> time_unit_in(std::string_view name) {
  const TimeColumn jd{.kind = TimeColumn::Kind::julian_date};
  const TimeColumn mjd{.kind = TimeColumn::Kind::julian_date, .zero_jd = 2'400'000.5};
  const auto every = [](double unit_s) {
    return TimeColumn{.kind = TimeColumn::Kind::elapsed, .unit_s = unit_s};
  };
  return meaning_in<TimeColumn>(name, {{"jd", jd},
                                       {"bjd", jd},
                                       {"hjd", jd},
                                       {"julian", jd},
                                       {"mjd", mjd},
                                       {"modified", mjd},
                                       {"s", every(1)},
                                       {"sec", every(1)},
                                       {"seconds", every(1)},
                                       {"min", every(60)},
                                       {"minutes", every(60)},
                                       {"h", every(3600)},
                                       {"hr", every(3600)},
                                       {"hours", every(3600)},
                                       {"d", every(day_s)},
                                       {"day", every(day_s)},
                                       {"days", every(day_s)}});
}

TimeColumn numeric_time(const Table& table, std::size_t index, const std::string& unit,
                        std::vector<std::string>& notes) {
  const std::string& name = table.column_names()[index];
  if (!unit.empty()) {
    if (const auto time = time_unit_in(unit)) return *time;
    throw InputError(fmt::format("found the time unit {}, expected jd, mjd, d, h, min or s",
                                 internal::quoted_excerpt(unit)));
  }
  if (const auto time = time_unit_in(name)) return *time;
  if (!is_julian_date(table.number(0, index))) {
    table.reject(0, fmt::format("found a number with no unit in column {}; give it with "
                                "`time_unit` jd, mjd, d, h, min or s",
                                internal::quoted_excerpt(name)));
  }
  notes.push_back(
      fmt::format("column {} is taken to hold Julian dates", internal::quoted_excerpt(name)));
  return {.kind = TimeColumn::Kind::julian_date};
}

TimeColumn describe_time(const Table& table, std::size_t index, const LightCurveColumns& given,
                         std::vector<std::string>& notes) {
  const std::string& name = table.column_names()[index];
  const std::string_view cell = table.text(0, index);
  const bool is_date =
      cell.find_first_of(":/JT") != std::string_view::npos || std::ranges::count(cell, '-') > 1;
  TimeColumn time = is_date ? TimeColumn{} : numeric_time(table, index, given.time_unit, notes);
  time.index = index;
  // TDB is read as TT: they differ by under 2 ms, and converting costs more than all the rest.
  const std::map<std::string_view, TimeScale> scales{{"utc", TimeScale::utc},
                                                     {"z", TimeScale::utc},
                                                     {"tai", TimeScale::tai},
                                                     {"tt", TimeScale::tt},
                                                     {"tdb", TimeScale::tt}};
  const auto scale = given.time_scale ? given.time_scale : meaning_in(name, scales);
  time.scale = scale == TimeScale::tdb ? TimeScale::tt : scale.value_or(TimeScale::utc);
  if (!scale && time.kind != TimeColumn::Kind::elapsed && !meaning_in(cell, scales)) {
    notes.emplace_back("the time scale is not stated, and is taken as UTC");
  }
  return time;
}

// ATLAS's names are too short to be guessed one by one. Its fluxes are preferred, since it writes
// a flux below zero as a negative magnitude.
LightCurveColumns with_atlas_names(const Table& table, LightCurveColumns given) {
  if (!table.find_column("m") || !table.find_column("dm") || !table.find_column("F")) return given;
  auto& names = given.names;
  if (!names.contains("flux") && !names.contains("magnitude"))
    names.insert(table.find_column("uJy") ? std::pair{"flux", "uJy"} : std::pair{"magnitude", "m"});
  for (const auto& [role, name, sigma] :
       {std::tuple{"flux", "uJy", "duJy"}, {"magnitude", "m", "dm"}}) {
    if (names.contains(role) && internal::equal_ignoring_case(names[role], name) &&
        table.find_column(sigma))
      names.emplace("sigma", sigma);
  }
  names.emplace("band", "F");
  return given;
}

}  // namespace

CurveColumns find_columns(const Table& table, const LightCurveColumns& given,
                          std::vector<std::string>& notes) {
  const LightCurveColumns known = with_atlas_names(table, given);
  const ColumnFinder finder(table, known);
  CurveColumns columns;
  const auto time = finder.find("time");
  if (!time) finder.missing("times", "time=NAME");
  columns.time = describe_time(table, *time, given, notes);

  if (finder.named("flux") && finder.named("magnitude")) {
    throw InputError("found columns for both flux and magnitude, expected one of them");
  }
  columns.magnitudes = finder.named("magnitude") || !finder.find("flux");
  const auto brightness = finder.find(columns.magnitudes ? "magnitude" : "flux");
  if (!brightness) finder.missing("fluxes or magnitudes", "flux=NAME or magnitude=NAME");
  columns.brightness = *brightness;
  columns.sigma = finder.named("sigma");
  if (!columns.sigma) {
    columns.sigma =
        first_present(table, columns.magnitudes ? magnitude_sigma_names : flux_sigma_names);
  }
  columns.band = finder.find("band");
  columns.curve = finder.find("curve");
  columns.block = finder.find("block");

  columns.range =
      finder.scaled({{"range_m", 1}, {"range_km", 1e3}, {"range_au", astronomical_unit_m}});
  columns.sun_distance =
      finder.scaled({{"sun_distance_m", 1}, {"sun_distance_au", astronomical_unit_m}});
  columns.phase = finder.scaled({{"phase_deg", radians(1)}});
  columns.sun = finder.vector("sun_");
  columns.observer = finder.vector("observer_");
  if (!columns.observer) columns.observer = finder.vector("");
  return columns;
}

}  // namespace cometnav::period
