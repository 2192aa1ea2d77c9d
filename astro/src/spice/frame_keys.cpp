#include "spice/frame_keys.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::spice {

double radians_in(std::string_view unit) {
  if (unit.empty() || unit == "RADIANS") return 1;
  if (unit == "DEGREES") return radians(1);
  if (unit == "ARCMINUTES") return radians(1.0 / 60);
  if (unit == "ARCSECONDS") return arcsec_rad;
  if (unit == "HOURANGLE") return radians(15);
  if (unit == "MINUTEANGLE") return radians(15.0 / 60);
  if (unit == "SECONDANGLE") return radians(15.0 / 3600);
  throw InputError("found the unit " + internal::quoted_excerpt(unit) + ", expected one of angle");
}

std::string FrameKeys::key(std::string_view item) const {
  std::string by_id = fmt::format("FRAME_{}_{}", id_, item);
  std::string by_name = fmt::format("FRAME_{}_{}", name_, item);
  const Pool::Variables& all = pool_.variables();
  return all.contains(by_id) || !all.contains(by_name) ? std::move(by_id) : std::move(by_name);
}

std::string FrameKeys::word(std::string_view item) const {
  const std::string name = key(item);
  if (const std::optional<int> id = pool_.integer(name)) return std::to_string(*id);
  std::string found = pool_.word(name);
  if (found.empty()) throw InputError("no frame kernel gives " + name);
  return found;
}

std::size_t FrameKeys::choice(std::string_view item,
                              std::initializer_list<std::string_view> choices) const {
  std::string found = word(item);
  std::erase(found, ' ');
  const auto* chosen = std::ranges::find(choices, found);
  if (chosen != choices.end()) return static_cast<std::size_t>(chosen - choices.begin());
  throw InputError(fmt::format("found {} in {}, expected {}{}", internal::quoted_excerpt(found),
                               key(item), choices.size() > 1 ? "one of " : "",
                               fmt::join(choices.begin(), choices.end(), ", ")));
}

std::span<const double> FrameKeys::numbers(std::string_view item, std::size_t least,
                                           std::size_t most) const {
  const std::span<const double> found = pool_.numbers(key(item));
  if (found.size() >= least && found.size() <= most) return found;
  throw InputError(fmt::format("found {} numbers in {}, expected {}{}", found.size(), key(item),
                               least, most > least ? fmt::format(" to {}", most) : ""));
}

}  // namespace cometnav::spice
