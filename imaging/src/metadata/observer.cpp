#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

void set_observer_velocity(const Eigen::Vector3d& velocity_m_s, Frame& frame) {
  if (velocity_m_s.norm() < fastest_observer_m_s) {
    frame.geometry.barycentric_velocity_m_s = velocity_m_s;
  } else {
    frame.warnings.push_back(
        fmt::format("the observer's velocity is left out: it is {:.4g} m/s", velocity_m_s.norm()));
  }
}

}  // namespace

std::optional<Eigen::Vector3d> header_vector(const FitsHeader& header, const std::string& stem,
                                             double unit, const char* axes) {
  Eigen::Vector3d vector;
  for (int axis = 0; axis < 3; ++axis) {
    const auto value = internal::parse_number(header.text(stem + axes[axis]));
    if (!value || std::abs(*value) >= 1e32) return std::nullopt;
    vector[axis] = unit * *value;
  }
  return vector;
}

void describe_observer(const FitsHeader& header, Frame& frame) {
  if (!frame.time) return;
  const auto from_earth = header_vector(header, "JPOS2_", 1000, "123");  // at mid-exposure
  const auto about_earth = header_vector(header, "JVEL2_", 1000, "123");
  const auto to_sun = header_vector(header, "SPCSSC", 1000);
  const auto of_sun = header_vector(header, "SPCSSCV", 1000);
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
