#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/forces.hpp"

#include "kernels/axes.hpp"

namespace cometnav {
namespace {

constexpr double sun_radius_m = 6.957e8;

// The force of light at unit pressure, in the craft's axes.
struct LightForce {
  Eigen::Vector3d value_m2;
  Eigen::Matrix3d by_sun_direction;

  // -A cos [(1 - specular) s + 2 (specular cos + diffuse / 3) n]. Returns its partials by n.
  Eigen::Matrix3d add(const Plate& plate, const Eigen::Vector3d& normal,
                      const Eigen::Vector3d& to_sun) {
    const double cosine = normal.dot(to_sun);
    if (cosine <= 0) return Eigen::Matrix3d::Zero();
    const double along_normal = 2 * (plate.specular * cosine + plate.diffuse / 3);
    const Eigen::Vector3d push = (1 - plate.specular) * to_sun + along_normal * normal;
    const Eigen::Vector3d by_cosine =
        -plate.area_m2 * (push + 2 * plate.specular * cosine * normal);
    const double lit_m2 = plate.area_m2 * cosine;
    value_m2 -= lit_m2 * push;
    by_sun_direction += by_cosine * normal.transpose();
    by_sun_direction.diagonal().array() -= lit_m2 * (1 - plate.specular);
    return by_cosine * to_sun.transpose() - lit_m2 * along_normal * Eigen::Matrix3d::Identity();
  }
};

LightForce light_force(const Spacecraft& craft, const Eigen::Vector3d& to_sun) {
  const double ball_m2 = craft.radiation_coefficient * craft.area_m2;
  LightForce force{-ball_m2 * to_sun, -ball_m2 * Eigen::Matrix3d::Identity()};
  for (const Plate& plate : craft.plates) force.add(plate, plate.direction, to_sun);
  for (const Plate& array : craft.arrays) {
    const ArrayNormal normal(array, to_sun);
    const Eigen::Matrix3d by_normal = force.add(array, normal.unit, to_sun);
    force.by_sun_direction += by_normal * normal.by_sun_direction;
  }
  return force;
}

// The share of the Sun's disc that is in sight.
struct Sunlight {
  double share = 1;
  Eigen::RowVector3d by_position = Eigen::RowVector3d::Zero();
  Eigen::RowVector3d by_sun = Eigen::RowVector3d::Zero();
};

// Discs of angular radii a (the Sun) and b (the comet), c apart, overlap in a lens. Its corners are
// y from the line of centres, at angles alpha and beta about them.
Sunlight sunlight(const Eigen::Vector3d& position_m, const Direction& to_sun, double radius_m) {
  if (radius_m <= 0 || position_m.dot(to_sun.unit) > radius_m) return {};
  const Direction to_comet(-position_m);
  const Discs discs(position_m, to_sun, radius_m);
  const auto [a, b, c] = discs;
  if (discs.past_outer_contact() >= 0) return {};
  const bool annular = discs.past_inner_contact() <= 0;
  if (annular && b >= a) return {0};

  const double x = annular ? a : ((c - b) * (c + b) + a * a) / (2 * c);
  const double y = std::sqrt(std::max(0.0, a * a - x * x));
  const double alpha = std::atan2(y, x);
  const double beta = annular ? std::numbers::pi : std::atan2(y, c - x);
  const double disc = std::numbers::pi * a * a;
  const double hidden = (a * a * alpha + b * b * beta - c * y) / disc;

  const double by_a = 2 * (hidden / a - a * alpha / disc);
  const double by_b = -2 * b * beta / disc;
  const double by_cos_c = y > 0 ? -2 * y / (disc * std::sin(c)) : 0;
  Sunlight light{1 - hidden};
  light.by_sun = -by_a * a * to_sun.inverse_length * to_sun.unit.transpose() +
                 by_cos_c * to_comet.unit.transpose() * to_sun.partials();
  light.by_position = -light.by_sun - by_cos_c * to_sun.unit.transpose() * to_comet.partials();
  if (radius_m < to_comet.length)
    light.by_position += by_b * std::tan(b) * to_comet.inverse_length * to_comet.unit.transpose();
  return light;
}

}  // namespace

Discs::Discs(const Eigen::Vector3d& position_m, const Direction& to_sun, double comet_radius_m)
    : sun_rad(sun_radius_m * to_sun.inverse_length),
      comet_rad(std::asin(std::min(1.0, comet_radius_m / position_m.norm()))),
      apart_rad(std::atan2(position_m.cross(to_sun.unit).norm(), -position_m.dot(to_sun.unit))) {}

Eigen::Vector3d solar_pressure_acceleration(const Spacecraft& craft, const Situation& now,
                                            double shadow_radius_m, ForcePartials* partials) {
  const CraftAxes axes(craft, now);
  const Direction& to_sun = axes.to_sun;
  const Sunlight light = sunlight(now.position_m, to_sun, shadow_radius_m);
  const Eigen::Matrix3d& attitude = axes.j2000_from_craft;
  const LightForce force = light_force(craft, attitude.transpose() * to_sun.unit);
  const double distance_au = to_sun.length / astronomical_unit_m;
  const double per_area =
      solar_irradiance_w_m2 / (speed_of_light_m_s * distance_au * distance_au * craft.mass_kg);
  const Eigen::Vector3d in_sunlight = per_area * (attitude * force.value_m2);

  if (partials != nullptr) {
    const Eigen::Matrix3d by_direction =
        per_area * attitude * force.by_sun_direction * attitude.transpose();
    const Eigen::Matrix3d by_turn =
        by_direction * internal::cross_matrix(to_sun.unit) - internal::cross_matrix(in_sunlight);
    const Eigen::Matrix3d by_sun_line =
        by_direction * to_sun.partials() -
        2 * to_sun.inverse_length * in_sunlight * to_sun.unit.transpose();
    partials->by_position += light.share * (by_turn * axes.turn_by_position - by_sun_line) +
                             in_sunlight * light.by_position;
    partials->by_sun +=
        light.share * (by_turn * axes.turn_by_sun + by_sun_line) + in_sunlight * light.by_sun;
  }
  return light.share * in_sunlight;
}

}  // namespace cometnav
