#include "kernels/corners.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/axes.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// The least time in which one of several angles or cosines comes to zero.
struct FirstZero {
  double time = INFINITY;

  void watch(double now, double soon) {
    constexpr double rounding = 1e-13;
    if (std::abs(now - soon) > rounding && now / (now - soon) > 0)
      time = std::min(time, now / (now - soon));
  }
};

struct CraftView {
  CraftView(const Spacecraft& craft, const Situation& situation)
      : now(situation),
        axes(craft, now),
        sun(axes.j2000_from_craft.transpose() * axes.to_sun.unit) {}

  Eigen::Vector3d wind(double speed_m_s) const {
    return axes.j2000_from_craft.transpose() *
           (now.position_m.normalized() - now.velocity_m_s / speed_m_s);
  }

  const Situation& now;
  CraftAxes axes;
  Eigen::Vector3d sun;
};

}  // namespace

double time_to_next_corner(const Dynamics& dynamics, const Situation& now, const Situation& soon) {
  const Spacecraft& craft = *dynamics.spacecraft;
  const CraftView first(craft, now);
  const CraftView second(craft, soon);
  FirstZero zero;
  for (const Plate& plate : craft.plates)
    zero.watch(plate.direction.dot(first.sun), plate.direction.dot(second.sun));

  const auto watch_gas = [&](double speed_m_s) {
    const Eigen::Vector3d wind = first.wind(speed_m_s);
    const Eigen::Vector3d next_wind = second.wind(speed_m_s);
    for (const Plate& plate : craft.plates)
      zero.watch(plate.direction.dot(wind), plate.direction.dot(next_wind));
    for (const Plate& array : craft.arrays) {
      zero.watch(ArrayNormal(array, first.sun).unit.dot(wind),
                 ArrayNormal(array, second.sun).unit.dot(next_wind));
    }
  };
  for (const ComaSpecies& gas : dynamics.coma) watch_gas(gas.speed_m_s);
  if (dynamics.coma_series && !dynamics.coma_series->densities_kg_m3.empty())
    watch_gas(dynamics.coma_series->speed_m_s);

  if (dynamics.shadow_radius_m > 0) {
    const Discs a(now.position_m, first.axes.to_sun, dynamics.shadow_radius_m);
    const Discs b(soon.position_m, second.axes.to_sun, dynamics.shadow_radius_m);
    zero.watch(a.past_outer_contact(), b.past_outer_contact());
    zero.watch(a.past_inner_contact(), b.past_inner_contact());
  }
  return zero.time;
}

}  // namespace odcore
}  // namespace cometnav
