// What a user reads of a suspect, and may paste into a run file.
#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/yaml.hpp"

#include "orbit/diagnosis.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// Such as "0.52 +- 0.03 deg", or "(12 +- 2, -3 +- 2, 40 +- 90) m".
std::string amount_of(const Suspect& suspect, double factor, std::string_view unit) {
  std::vector<std::string> parts;
  for (Eigen::Index k = 0; k < suspect.size.size(); ++k) {
    const double sigma = factor * suspect.sigma(k);
    const int decimals =
        sigma > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(sigma))), 0, 9) : 3;
    parts.push_back(
        fmt::format("{:.{}f} +- {:.{}f}", factor * suspect.size(k), decimals, sigma, decimals));
  }
  const std::string list = fmt::format("{}", fmt::join(parts, ", "));
  return fmt::format("{} {}", parts.size() > 1 ? "(" + list + ")" : list, unit);
}

}  // namespace

double remedy_sigma(const Suspect& suspect) {
  const Eigen::ArrayXd sizes = suspect.size.cwiseAbs();
  const double told = (sizes > 2 * suspect.sigma.array()).select(sizes, 0).matrix().norm();
  return 3 * (told > 0 ? told : suspect.size.norm());
}

void put_into_words(Suspect& suspect) {
  const auto set = [&suspect](const std::string& fault, std::string_view key,
                              std::string_view sigma_key, double factor,
                              const std::string& more = "") {
    suspect.description = fault;
    suspect.remedy = fmt::format("{}: {{{}: {}{}}}", key, sigma_key,
                                 internal::significant(factor * remedy_sigma(suspect), 3), more);
  };
  const std::string angle = amount_of(suspect, degrees(1), "deg");
  switch (suspect.kind) {
    case Suspect::Kind::scale:
      return set("the scale is off by " + amount_of(suspect, 100, "%") +
                     ", through the size of the shape or the focal length",
                 "optical_scale", "sigma", 1);
    case Suspect::Kind::gm:
      return set("GM is off by " + amount_of(suspect, 1, "m3/s2"), "gm", "sigma", 1);
    case Suspect::Kind::origin:
      return set("the shape's origin is " + amount_of(suspect, 1, "m") + " from the centre of mass",
                 "optical_shift", "sigma_m", 1);
    case Suspect::Kind::axes:
      return set("the shape's axes are turned from those of the rotation by " + angle,
                 "optical_turn", "sigma_deg", degrees(1));
    case Suspect::Kind::pole:
      return set("the pole is off by " + angle + " to the east and north", "pole_offset",
                 "sigma_deg", degrees(1));
    case Suspect::Kind::meridian:
      return set("the prime meridian is off by " + angle, "meridian_offset", "sigma_deg",
                 degrees(1));
    case Suspect::Kind::spin_rate:
      return set(
          "the rate of rotation is off by " + amount_of(suspect, degrees(day_s), "deg a day"),
          "spin_rate_offset", "sigma_deg_per_day", degrees(day_s));
    case Suspect::Kind::alignment:
      return set(fmt::format("the alignment of the camera {} is off by {}", suspect.camera, angle),
                 "camera_alignment", "sigma_deg", degrees(1),
                 fmt::format(", cameras: [{}]", internal::yaml_text(suspect.camera)));
    case Suspect::Kind::time_offset:
      return set("the frames' times are off by " + amount_of(suspect, 1, "s"), "time_offset",
                 "sigma_s", 1);
    case Suspect::Kind::impulse:
      break;
  }
  const std::string time = suspect.time.value_or(Epoch()).iso(TimeScale::utc, 0);
  suspect.description = fmt::format("a manoeuvre of {} m/s at about {} UTC is not listed",
                                    internal::significant(suspect.size.norm(), 3), time);
  suspect.remedy = fmt::format(
      "{{name: UNLISTED-{0}, time_utc: {0}, delta_v_m_s: {1:.3g}, delay_sigma_s: {2:.0f}}}", time,
      suspect.size.norm(), suspect.time_sigma_s);
}

}  // namespace odcore
}  // namespace cometnav
