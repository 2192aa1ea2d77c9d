#include "table/headings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::astro {
namespace {

constexpr std::size_t longest_unit_bytes = 40;

enum Dimension : std::size_t { of_length, of_time, of_angle, of_mass, dimension_count };

struct BaseUnit {
  std::string_view symbol;
  Dimension dimension;
  double in_si;
  std::string_view other_spellings;
};

constexpr auto base_units = std::to_array<BaseUnit>({
    {"m", of_length, 1, "metre metres meter meters"},
    {"km", of_length, 1e3, "kilometre kilometres kilometer kilometers"},
    {"cm", of_length, 1e-2, ""},
    {"mm", of_length, 1e-3, ""},
    {"au", of_length, astronomical_unit_m, ""},
    {"s", of_time, 1, "sec secs second seconds"},
    {"ms", of_time, 1e-3, "msec millisecond milliseconds"},
    {"us", of_time, 1e-6, "\u00B5s \u03BCs"},
    {"ns", of_time, 1e-9, ""},
    {"min", of_time, 60, "minute minutes"},
    {"h", of_time, hour_s, "hr hour hours"},
    {"d", of_time, day_s, "day days"},
    {"rad", of_angle, 1, "radian radians"},
    {"mrad", of_angle, 1e-3, ""},
    {"urad", of_angle, 1e-6, "\u00B5rad \u03BCrad"},
    {"deg", of_angle, radians(1), "degree degrees \u00B0"},
    {"mdeg", of_angle, radians(1e-3), ""},
    {"arcmin", of_angle, 60 * arcsec_rad, "arcminute arcminutes"},
    {"arcsec", of_angle, arcsec_rad, "arcsecond arcseconds \" \u2033"},
    {"mas", of_angle, 1e-3 * arcsec_rad, ""},
    {"kg", of_mass, 1, ""},
    {"g", of_mass, 1e-3, ""},
});

const BaseUnit* base_unit_named(std::string_view word) {
  const auto* by_symbol = std::ranges::find(base_units, word, &BaseUnit::symbol);
  if (by_symbol != base_units.end()) return by_symbol;
  for (const BaseUnit& unit : base_units) {
    if (unit.other_spellings.find(word) == std::string_view::npos) continue;
    if (std::ranges::count(internal::split_words(unit.other_spellings), word) > 0) return &unit;
  }
  return nullptr;
}

struct Measure {
  std::array<int, dimension_count> powers{};
  double in_si = 1;
};

// The first part is the numerator, and any others divide it: kg_m3, m_s2, deg_per_day.
std::optional<Measure> measure_of(std::string_view unit) {
  if (unit.empty() || unit.size() > longest_unit_bytes) return std::nullopt;
  Measure measure;
  for (int sign = 1; !unit.empty(); sign = -1) {
    std::string_view word = unit.substr(0, unit.find('_'));
    unit.remove_prefix(std::min(word.size() + 1, unit.size()));
    if (word == "per" && sign < 0) continue;
    int power = sign;
    if (word.ends_with('2') || word.ends_with('3')) {
      power *= word.back() - '0';
      word.remove_suffix(1);
    }
    const BaseUnit* base = base_unit_named(word);
    if (base == nullptr) return std::nullopt;
    measure.powers.at(base->dimension) += power;
    measure.in_si *= std::pow(base->in_si, power);
  }
  return measure;
}

std::string joined_by_underscores(std::string_view text) {
  std::string key;
  for (const std::string_view word : internal::split_words(text)) {
    if (!key.empty()) key += '_';
    key += internal::lower_case(word);
  }
  std::ranges::replace(key, '-', '_');
  return key;
}

// "m/s^2", "m s**-2" and "metres per second2" all give m_s2.
std::string spelled_as_in_names(std::string_view unit) {
  std::string text = internal::lower_case(unit.substr(0, longest_unit_bytes + 1));
  using Swap = std::pair<std::string_view, std::string_view>;
  for (const auto& [from, to] : {Swap{"**", ""},
                                 {"^", ""},
                                 {"\u207B", "-"},
                                 {"\u00B9", "1"},
                                 {"\u00B2", "2"},
                                 {"\u00B3", "3"},
                                 {"-1", ""},
                                 {"-2", "2"},
                                 {"-3", "3"},
                                 {"/", " "},
                                 {".", " "},
                                 {"*", " "},
                                 {"\u00B7", " "},
                                 {"_", " "},
                                 {" per ", " "}}) {
    for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos;)
      text.replace(at, from.size(), to);
  }
  std::string spelled;
  for (const std::string_view word : internal::split_words(text)) {
    const std::string_view name = word.substr(0, word.find_first_of("23"));
    const BaseUnit* base = base_unit_named(name);
    spelled.append(spelled.empty() ? "" : "_")
        .append(base != nullptr ? base->symbol : name)
        .append(word.substr(name.size()));
  }
  return spelled;
}

// The name, and what its last brackets hold. "x / km" is the same if the unit is a known one.
std::pair<std::string_view, std::optional<std::string_view>> parted_at_unit(std::string_view text) {
  using Marks = std::pair<std::string_view, std::string_view>;
  for (const auto& [open, close] :
       {Marks{"(", ")"}, {"[", "]"}, {"<", ">"}, {"{", "}"}, {"\uFF08", "\uFF09"}}) {
    const std::size_t at = text.ends_with(close) ? text.rfind(open) : std::string_view::npos;
    if (at == 0 || at == std::string_view::npos) continue;
    text.remove_suffix(close.size());
    std::string_view name = internal::trim(text.substr(0, at));
    if (name.ends_with('/')) name.remove_suffix(1);
    return {name, text.substr(std::min(at + open.size(), text.size()))};
  }
  const std::size_t slash = text.find('/');
  if (slash != std::string_view::npos && is_known_unit(spelled_as_in_names(text.substr(slash + 1))))
    return {internal::trim(text.substr(0, slash)), text.substr(slash + 1)};
  return {text, std::nullopt};
}

}  // namespace

std::string_view without_brackets(std::string_view text) {
  return parted_at_unit(text).first;
}

Heading::Heading(std::string_view text) {
  const auto [name, in_brackets] = parted_at_unit(text);
  key = stem = joined_by_underscores(name);
  if (in_brackets) {
    is_bracketed = true;
    unit = spelled_as_in_names(*in_brackets);
    while (stem.ends_with('_')) stem.pop_back();
    key = unit.empty() || stem.ends_with("_" + unit) ? stem : stem + "_" + unit;
    return;
  }
  for (std::size_t at = key.find('_'); at != std::string::npos; at = key.find('_', at + 1)) {
    if (!is_known_unit(std::string_view(key).substr(at + 1))) continue;
    stem = key.substr(0, at);
    unit = key.substr(at + 1);
    return;
  }
}

bool is_known_unit(std::string_view unit) {
  return unit == "utc" || unit == "tai" || unit == "tt" || unit == "tdb" || measure_of(unit);
}

std::optional<double> unit_factor(std::string_view from, std::string_view to) {
  const std::optional<Measure> given = measure_of(from);
  const std::optional<Measure> wanted = measure_of(to);
  if (!given || !wanted || given->powers != wanted->powers) return std::nullopt;
  return given->in_si / wanted->in_si;
}

}  // namespace cometnav::astro
