#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

/// From three cards in km or km/s, named `stem` and one letter of `axes` each.
std::optional<Eigen::Vector3d> kilometre_cards(const FitsHeader& header, const std::string& stem,
                                               const char* axes) {
  Eigen::Vector3d vector;
  for (int axis = 0; axis < 3; ++axis) {
    const auto value = internal::parse_number(header.text(stem + axes[axis]));
    if (!value) return std::nullopt;
    vector[axis] = 1000 * *value;
  }
  return vector;
}

void set_observer_velocity(const Eigen::Vector3d& velocity_m_s, Frame& frame) {
  if (velocity_m_s.norm() < fastest_observer_m_s) {
    frame.geometry.barycentric_velocity_m_s = velocity_m_s;
  } else {
    frame.warnings.push_back(
        fmt::format("the observer's velocity is left out: it is {:.4g} m/s", velocity_m_s.norm()));
  }
}

}  // namespace

void describe_observer(const FitsHeader& header, Frame& frame) {
  if (!frame.time) return;
  const auto from_earth = kilometre_cards(header, "JPOS2_", "123");  // at mid-exposure
  const auto about_earth = kilometre_cards(header, "JVEL2_", "123");
  const auto to_sun = kilometre_cards(header, "SPCSSC", "XYZ");
  const auto of_sun = kilometre_cards(header, "SPCSSCV", "XYZ");
  if (from_earth && about_earth) {
    const Trajectory::State earth = barycentric_earth(*frame.time);
    frame.geometry.barycentric_position_m = earth.position_m + *from_earth;
    set_observer_velocity(earth.velocity_m_s + *about_earth, frame);
  } else if (to_sun && of_sun) {
    const Trajectory::State sun = barycentric_sun(*frame.time);
    frame.geometry.barycentric_position_m = sun.position_m - *to_sun;
    set_observer_velocity(sun.velocity_m_s - *of_sun, frame);
  }
}

void describe_observer(const OdlBlock& label, Frame& frame) {
  if (const OdlStatement* position = label.find("cometnav:ssb_position_vector")) {
    frame.geometry.barycentric_position_m =
        position->vector(std::to_array<UnitSize>({{"km", 1000}, {"m", 1}}));
  }
  if (const OdlStatement* velocity = label.find("cometnav:ssb_velocity_vector")) {
    set_observer_velocity(velocity->vector(std::to_array<UnitSize>({{"km/s", 1000}, {"m/s", 1}})),
                          frame);
  }
}

}  // namespace cometnav::imaging
