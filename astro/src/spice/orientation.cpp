#include "spice/orientation.hpp"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

namespace cometnav::spice {
namespace {

// [w]3 [tilt]1 [node]3, from (node, tilt, w).
Turn turn_of_euler_angles(const ValueAndRate<3>& angles_rad) {
  const Eigen::Matrix3d body_from_node = axes_turned(angles_rad.value(2), 3);
  const Eigen::Matrix3d matrix =
      body_from_node * axes_turned(angles_rad.value(1), 1) * axes_turned(angles_rad.value(0), 3);
  return {matrix, angles_rad.rate(0) * matrix.col(2) + angles_rad.rate(1) * body_from_node.col(0) +
                      angles_rad.rate(2) * Eigen::Vector3d::UnitZ()};
}

Eigen::Vector3d euler_angles_rad(const Eigen::Vector3d& ra_dec_w_deg) {
  return radians(1) * Eigen::Vector3d(90 + ra_dec_w_deg(0), 90 - ra_dec_w_deg(1),
                                      std::remainder(ra_dec_w_deg(2), 360));
}

// Type 3 is in degrees, and its rates are not the angles' but the spin in the body's frame.
Turn turn_of_pole(const ValueAndRate<3>& stored_deg) {
  return {turn_of_euler_angles({.value = euler_angles_rad(stored_deg.value)}).body_from_j2000,
          radians(1) * stored_deg.rate};
}

double value_or_zero(std::span<const double> values, std::size_t index) {
  return index < values.size() ? values[index] : 0;
}

}  // namespace

Eigen::Matrix3d axes_turned(double angle_rad, int axis) {
  return Eigen::AngleAxisd(-angle_rad, Eigen::Vector3d::Unit(axis - 1)).toRotationMatrix();
}

Turn pck_turn(const Segment& segment, const Instant& tdb_s) try {
  if (segment.type != 2 && segment.type != 3) reject_type(segment, KernelKind::pck, "2 and 3");
  Turn turn = segment.type == 2 ? turn_of_euler_angles(chebyshev_at(segment.data, tdb_s, false))
                                : turn_of_pole(uneven_chebyshev_at(segment.data, tdb_s));
  if (!std::isfinite(turn.body_from_j2000.sum() + turn.angular_velocity_rad_s.sum())) {
    throw Damage{"it gives a rotation that is not finite"};
  }
  return turn;
} catch (const Damage& damage) {
  reject_damaged(segment, damage);
}

PoleModel::PoleModel(const Pool& pool, int body) {
  // A planet and its satellites share their phases, epoch and frame, under the barycentre's id.
  const int system = body >= 100 && body < 1000 ? body / 100 : body;
  const auto values = [&](int id, std::string_view name) {
    return pool.numbers(fmt::format("BODY{}_{}", id, name));
  };
  int row = 0;
  for (const char* name : {"POLE_RA", "POLE_DEC", "PM"}) {
    const std::span<const double> powers = values(body, name);
    if (powers.empty()) throw InputError(fmt::format("no text PCK gives BODY{}_{}", body, name));
    for (int k = 0; k < 3; ++k) polynomials_deg_(row, k) = value_or_zero(powers, k);
    ++row;
  }
  for (const std::string prefix : {"CONSTS_", "CONSTANTS_"}) {
    if (const auto frame = values(system, prefix + "REF_FRAME"); !frame.empty()) {
      frame_ = as_id(frame[0]).value_or(0);
    }
    if (const auto date = values(system, prefix + "JED_EPOCH"); !date.empty()) {
      epoch_s_ = (date[0] - 2'451'545.0) * day_s;
    }
  }
  const auto ra = values(body, "NUT_PREC_RA");
  const auto dec = values(body, "NUT_PREC_DEC");
  const auto meridian = values(body, "NUT_PREC_PM");
  const auto phases = values(system, "NUT_PREC_ANGLES");
  const int degree = pool.integer(fmt::format("BODY{}_MAX_PHASE_DEGREE", system)).value_or(1);
  const std::size_t count = std::max({ra.size(), dec.size(), meridian.size()});
  if (degree < 1 || degree > 3 || count * (degree + 1) > phases.size()) {
    throw InputError(fmt::format(
        "BODY{}_NUT_PREC_ANGLES lacks phases of degree 1 to 3 for {} terms", system, count));
  }
  for (std::size_t i = 0; i < count; ++i) {
    Term term{{value_or_zero(ra, i), value_or_zero(dec, i), value_or_zero(meridian, i)},
              Eigen::Vector4d::Zero()};
    for (int k = 0; k <= degree; ++k) term.phase_deg(k) = phases[i * (degree + 1) + k];
    if (!term.amplitudes_deg.isZero(0)) terms_.push_back(term);
  }
}

Turn PoleModel::at(const Instant& tdb_s) const {
  constexpr double julian_century_s = 36'525 * day_s;
  const Eigen::Array3d unit_s(julian_century_s, julian_century_s, day_s);
  const Eigen::Array3d t = tdb_s.since(epoch_s_) / unit_s;
  const auto power = [this](int k) { return polynomials_deg_.col(k).array(); };
  Eigen::Array3d angle_deg = power(0) + t * (power(1) + t * power(2));
  Eigen::Array3d rate_deg_s = (power(1) + 2 * t * power(2)) / unit_s;
  const double c = t(0);
  for (const auto& [amplitudes_deg, phase_deg] : terms_) {
    const double phase = radians(phase_deg.dot(Eigen::Vector4d(1, c, c * c, c * c * c)));
    const double phase_rate =
        radians(phase_deg.dot(Eigen::Vector4d(0, 1, 2 * c, 3 * c * c))) / julian_century_s;
    const double sine = std::sin(phase);
    const double cosine = std::cos(phase);
    angle_deg += amplitudes_deg.array() * Eigen::Array3d(sine, cosine, sine);
    rate_deg_s += amplitudes_deg.array() * Eigen::Array3d(cosine, -sine, cosine) * phase_rate;
  }
  return turn_of_euler_angles(
      {euler_angles_rad(angle_deg.matrix()),
       radians(1) * Eigen::Vector3d(rate_deg_s(0), -rate_deg_s(1), rate_deg_s(2))});
}

}  // namespace cometnav::spice
