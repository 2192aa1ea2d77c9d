#include "cometnav/photometry/light_curve.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

namespace cometnav {

void LightCurve::add_geometry(const Eigen::Vector3d& sun_m, const Eigen::Vector3d& observer_m) {
  range_m.push_back(observer_m.norm());
  sun_distance_m.push_back(sun_m.norm());
  phase_rad.push_back(std::atan2(sun_m.cross(observer_m).norm(), sun_m.dot(observer_m)));
  bisector.push_back((sun_m.normalized() + observer_m.normalized()).normalized());
}

void LightCurve::split_at(const std::vector<Epoch>& manoeuvres) {
  if (!origin) {
    throw InputError(
        "the light curve's times are not dates, so manoeuvres cannot be placed in "
        "it; give it dates or a block column");
  }
  std::vector<double> cuts_s(manoeuvres.size());
  std::ranges::transform(manoeuvres, cuts_s.begin(), [&](const Epoch& at) { return at - *origin; });
  std::ranges::sort(cuts_s);
  block.resize(time_s.size());
  for (std::size_t i = 0; i < block.size(); ++i) {
    const auto passed = std::ranges::upper_bound(cuts_s, time_s[i]) - cuts_s.begin();
    block[i] = static_cast<std::uint32_t>(block[i] * (cuts_s.size() + 1) + passed);
  }
}

Eigen::Vector3d j2000_from_ecliptic(const Eigen::Vector3d& vector) {
  constexpr double obliquity_rad = radians(84'381.448 / 3600);
  return Eigen::AngleAxisd(obliquity_rad, Eigen::Vector3d::UnitX()) * vector;
}

}  // namespace cometnav
