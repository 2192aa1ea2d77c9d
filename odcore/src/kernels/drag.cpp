#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/forces.hpp"

#include "kernels/axes.hpp"

namespace cometnav {
namespace {

// The derivative of this order of the Legendre polynomial P_n.
double legendre_derivative(int degree, int order, double x) {
  if (order > degree) return 0;
  double value = 1;
  for (int m = 1; m <= order; ++m) value *= 2 * m - 1;
  double previous = 0;
  for (int n = order + 1; n <= degree; ++n) {
    previous =
        std::exchange(value, ((2 * n - 1) * x * value - (n + order - 1) * previous) / (n - order));
  }
  return value;
}

// The density over its mean at the same distance.
struct ComaShape {
  double value = 0;
  double by_sun_cosine = 0;
  Eigen::Vector3d by_body_direction = Eigen::Vector3d::Zero();

  // P_nm(sin lat) e^(i m lon) is the m-th derivative of P_n at z, times (x + i y)^m.
  void add(const ComaTerm& term, const Epoch& time, double sun_cosine, const Eigen::Vector3d& u) {
    const double cycles = term.period_s > 0 ? (time - term.peak) / term.period_s : 0;
    const double amplitude = term.amplitude * std::cos(2 * std::numbers::pi * cycles);
    std::complex<double> wave = std::polar(1.0, -term.order * term.longitude_rad);
    std::complex<double> wave_by_x = 0;
    for (int m = 1; m <= term.order; ++m) {
      wave_by_x = static_cast<double>(m) * wave;
      wave *= std::complex(u.x(), u.y());
    }
    const double of_sun = amplitude * legendre_derivative(term.sun_degree, 0, sun_cosine);
    const double of_z = legendre_derivative(term.degree, term.order, u.z());
    const double of_body = of_z * wave.real();
    value += of_sun * of_body;
    by_sun_cosine += amplitude * legendre_derivative(term.sun_degree, 1, sun_cosine) * of_body;
    by_body_direction +=
        of_sun *
        Eigen::Vector3d(of_z * wave_by_x.real(), -of_z * wave_by_x.imag(),
                        legendre_derivative(term.degree, term.order + 1, u.z()) * wave.real());
  }
};

// The area that the craft shows to the gas, with its partials by directions in the craft's axes.
struct ShownArea {
  double value_m2 = 0;
  Eigen::Vector3d by_wind = Eigen::Vector3d::Zero();
  Eigen::Vector3d by_sun = Eigen::Vector3d::Zero();
};

ShownArea shown_area(const Spacecraft& craft, const Eigen::Vector3d& wind,
                     const Eigen::Vector3d& to_sun) {
  ShownArea area{craft.area_m2};
  for (const Plate& plate : craft.plates) {
    if (plate.direction.dot(wind) < 0) area.by_wind -= plate.area_m2 * plate.direction;
  }
  for (const Plate& array : craft.arrays) {
    const ArrayNormal normal(array, to_sun);
    const double facing_m2 = std::copysign(array.area_m2, normal.unit.dot(wind));
    area.by_wind += facing_m2 * normal.unit;
    area.by_sun += facing_m2 * normal.by_sun_direction * wind;
  }
  area.value_m2 += area.by_wind.dot(wind);
  return area;
}

}  // namespace

Eigen::Vector3d drag_acceleration(const Spacecraft& craft, double density_kg_m3,
                                  double gas_speed_m_s, const Situation& now,
                                  ForcePartials* partials) {
  const CraftAxes axes(craft, now);
  const Eigen::Matrix3d& attitude = axes.j2000_from_craft;
  const Direction outward(now.position_m);
  const Direction wind(gas_speed_m_s * outward.unit - now.velocity_m_s);
  const ShownArea area =
      shown_area(craft, attitude.transpose() * wind.unit, attitude.transpose() * axes.to_sun.unit);
  const double scale = craft.drag_coefficient * density_kg_m3 * wind.length / (2 * craft.mass_kg);
  const Eigen::Vector3d per_area = scale * wind.length * wind.unit;

  if (partials != nullptr) {
    const Eigen::Vector3d area_by_wind = attitude * area.by_wind;
    const Eigen::Vector3d area_by_sun = attitude * area.by_sun;
    const Eigen::Matrix3d by_turn =
        per_area *
        (area_by_wind.cross(wind.unit) + area_by_sun.cross(axes.to_sun.unit)).transpose();
    const Eigen::Matrix3d by_sun_line = per_area * area_by_sun.transpose() * axes.to_sun.partials();
    const Eigen::Matrix3d by_wind =
        scale * area.value_m2 * (Eigen::Matrix3d::Identity() + wind.unit * wind.unit.transpose()) +
        per_area * area_by_wind.transpose() * wind.partials();
    partials->by_position += gas_speed_m_s * by_wind * outward.partials() +
                             by_turn * axes.turn_by_position - by_sun_line;
    partials->by_velocity -= by_wind;
    partials->by_sun += by_turn * axes.turn_by_sun + by_sun_line;
  }
  return area.value_m2 * per_area;
}

Eigen::Vector3d drag_acceleration(const Spacecraft& craft, const ComaSpecies& gas,
                                  const Situation& now, ForcePartials* partials) {
  const Direction outward(now.position_m);
  const Direction sunward(now.sun_m);
  const double sun_cosine = outward.unit.dot(sunward.unit);
  const Eigen::Vector3d in_body = now.body_from_j2000 * outward.unit;
  ComaShape shape{1 + gas.day_night_contrast * sun_cosine, gas.day_night_contrast};
  for (const ComaTerm& term : gas.terms) shape.add(term, now.time, sun_cosine, in_body);
  if (shape.value <= 0) return Eigen::Vector3d::Zero();

  const double density_kg_m3 =
      gas.production_kg_s * shape.value /
      (4 * std::numbers::pi * now.position_m.squaredNorm() * gas.speed_m_s);
  Eigen::Vector3d drag = drag_acceleration(craft, density_kg_m3, gas.speed_m_s, now, partials);
  if (partials != nullptr) {
    const Eigen::Vector3d by_shape = drag / shape.value;
    const Eigen::Vector3d shape_by_direction =
        shape.by_sun_cosine * sunward.unit +
        now.body_from_j2000.transpose() * shape.by_body_direction;
    partials->by_position += by_shape * shape_by_direction.transpose() * outward.partials() -
                             2 * outward.inverse_length * drag * outward.unit.transpose();
    partials->by_sun +=
        shape.by_sun_cosine * by_shape * outward.unit.transpose() * sunward.partials();
    partials->by_attitude += by_shape * shape.by_body_direction.cross(in_body).transpose();
  }
  return drag;
}

}  // namespace cometnav
