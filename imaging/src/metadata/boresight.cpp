#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

constexpr auto angle_units = std::to_array<UnitSize>({{"", radians(1)},
                                                      {"deg", radians(1)},
                                                      {"degree", radians(1)},
                                                      {"degrees", radians(1)},
                                                      {"rad", 1}});

constexpr std::pair<const char*, const char*> boresight_keys[] = {
    {"RA", "DEC"},         {"OBJCTRA", "OBJCTDEC"}, {"TELRA", "TELDEC"},
    {"RA_PNT", "DEC_PNT"}, {"RA_TARG", "DEC_TARG"}, {"SPCBRRA", "SPCBRDEC"}};

/// "12:10:09.0", "-33 54 19" or "12h10m09s", in the unit of its first part.
std::optional<double> parse_sexagesimal(std::string text) {
  const std::string_view separators = ":hdms";
  std::ranges::replace_if(
      text, [separators](char c) { return separators.find(c) != separators.npos; }, ' ');
  const std::vector<std::string_view> parts = internal::split_words(text);
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  double size = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const std::optional<double> part = internal::parse_number(parts[k]);
    if (!part || (k > 0 && (*part < 0 || *part > 60))) return std::nullopt;
    size += std::abs(*part) / std::pow(60, k);
  }
  return parts[0].starts_with('-') ? -size : size;
}

std::optional<double> card_angle_deg(const FitsHeader& header, const char* key, bool is_ra) {
  const std::string comment = internal::lower_case(header.comment(key));
  std::optional<double> angle = internal::parse_number(header.text(key));
  const bool in_hours = is_ra && (!angle || comment.find("hour") != comment.npos ||
                                  comment.find("[h") != comment.npos);
  if (!angle) angle = parse_sexagesimal(header.text(key));
  if (angle && in_hours) *angle *= 15;
  return angle && std::abs(*angle) <= (is_ra ? 360 : 90) ? angle : std::nullopt;
}

}  // namespace

std::optional<Pointing> label_pointing(const OdlBlock& label, std::string_view roll_key) {
  const OdlStatement* ra = label.find("right_ascension");
  const OdlStatement* dec = label.find("declination");
  const OdlStatement* roll = roll_key.empty() ? nullptr : label.find(roll_key);
  if (ra == nullptr || dec == nullptr || (roll == nullptr && !roll_key.empty()))
    return std::nullopt;
  if (std::abs(dec->quantity(angle_units)) > radians(90)) {
    dec->reject(fmt::format("found {}, expected -90 to 90 degrees", dec->number()));
  }
  return Pointing{ra->quantity(angle_units), dec->quantity(angle_units),
                  roll != nullptr ? roll->quantity(angle_units) : 0};
}

std::optional<Eigen::Vector3d> rough_boresight(const FitsHeader& header) {
  for (const auto& [ra_key, dec_key] : boresight_keys) {
    const std::optional<double> ra_deg = card_angle_deg(header, ra_key, true);
    const std::optional<double> dec_deg = card_angle_deg(header, dec_key, false);
    if (ra_deg && dec_deg) return internal::direction_at(radians(*ra_deg), radians(*dec_deg));
  }
  return std::nullopt;
}

std::optional<Eigen::Vector3d> rough_boresight(const OdlBlock& label) {
  try {
    if (const std::optional<Pointing> pointing = label_pointing(label, {}))
      return internal::direction_at(pointing->ra_rad, pointing->dec_rad);
  } catch (const InputError&) {  // archives fill these in with -999 and the like
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace cometnav::imaging
