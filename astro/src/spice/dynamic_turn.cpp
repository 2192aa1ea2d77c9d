#include "spice/dynamic_turn.hpp"

#include <Eigen/Geometry>
#include <erfa.h>
#include <erfam.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "spice/defining_vectors.hpp"

namespace cometnav::spice {
namespace {

// SPICE allows two.
constexpr int deepest_dynamic_nesting = 3;

MovingVector cross_product(const MovingVector& a, const MovingVector& b) {
  return {a.value.cross(b.value), a.rate.cross(b.value) + a.value.cross(b.rate)};
}

Turn two_vector_turn(const Chains& chains, const TwoVectorAxes& axes, const Moment& moment) {
  const auto direction = [&](const DefiningVector& vector) {
    const MovingVector unit = unit_vector_of(defining_vector_at(chains, vector, moment));
    if (!unit.value.allFinite()) throw InputError("one of its two vectors has no length");
    return MovingVector{vector.sign * unit.value, vector.sign * unit.rate};
  };
  const int first = axes.primary.axis;
  const int second = axes.secondary.axis;
  const MovingVector primary = direction(axes.primary);
  const MovingVector across = cross_product(primary, direction(axes.secondary));
  if (!(across.value.norm() > std::max(std::sin(axes.least_separation_rad), 0.0))) {
    throw InputError(fmt::format(
        "at {} UTC its two vectors are {:.3g} rad from parallel, and ANGLE_SEP_TOL is {}",
        moment.time.iso(TimeScale::utc), across.value.norm(), axes.least_separation_rad));
  }
  const MovingVector normal = unit_vector_of(across);
  const MovingVector secondary = cross_product(normal, primary);
  Turn turn;
  turn.body_from_j2000.row(first) = primary.value;
  turn.body_from_j2000.row(second) = secondary.value;
  turn.body_from_j2000.row(3 - first - second) =
      (second == (first + 1) % 3 ? 1 : -1) * normal.value;
  // Each axis e moves by spin x e.
  turn.angular_velocity_rad_s =
      turn.body_from_j2000 *
      (primary.value.cross(primary.rate) + secondary.value.cross(secondary.rate) +
       normal.value.cross(normal.rate)) /
      2;
  return turn;
}

Turn euler_turn(const EulerAxes& euler, const Instant& tdb_s) {
  const double t = tdb_s.since(euler.epoch_tdb_s);
  Turn turn{Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};
  for (std::size_t i = 0; i < 3; ++i) {
    double angle_rad = 0;
    double rate_rad_s = 0;
    const std::vector<double>& powers = euler.powers_rad.at(i);
    for (std::size_t left = powers.size(); left > 0; --left) {
      rate_rad_s = rate_rad_s * t + angle_rad;
      angle_rad = angle_rad * t + powers[left - 1];
    }
    const Eigen::Matrix3d step = axes_turned(-angle_rad, euler.axes.at(i));
    turn = {step * turn.body_from_j2000,
            step * turn.angular_velocity_rad_s -
                rate_rad_s * Eigen::Vector3d::Unit(euler.axes.at(i) - 1)};
  }
  return turn;
}

Eigen::Matrix3d of_date_from_j2000(EarthAxesOfDate axes, double tdb_s) {
  const double days = tdb_s / day_s;
  double rows[3][3];
  (axes == EarthAxesOfDate::true_equator ? eraPnm80 : eraPmat76)(ERFA_DJ00, days, rows);
  const double tilt_rad = axes == EarthAxesOfDate::mean_ecliptic ? eraObl80(ERFA_DJ00, days) : 0;
  return axes_turned(tilt_rad, 1) * Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(&rows[0][0]);
}

Turn of_date_turn(EarthAxesOfDate axes, double tdb_s) {
  constexpr double step_s = 200;  // nutation's shortest period is five days
  return {of_date_from_j2000(axes, tdb_s),
          internal::turn_of(of_date_from_j2000(axes, tdb_s - step_s) *
                            of_date_from_j2000(axes, tdb_s + step_s).transpose()) /
              (2 * step_s)};
}

Turn turn_by_definition(const Chains& chains, const DynamicFrame& frame, Moment moment) {
  if (frame.freeze_tdb_s) {
    moment = chains.shifted(moment, -moment.tdb_s.since(*frame.freeze_tdb_s));
    moment = chains.shifted(moment, -moment.tdb_s.since(*frame.freeze_tdb_s));  // TDB is not TAI
  }
  Turn turn;
  int given_from = j2000_id;
  if (const auto* vectors = std::get_if<TwoVectorAxes>(&frame.axes)) {
    turn = two_vector_turn(chains, *vectors, moment);
  } else if (const auto* euler = std::get_if<EulerAxes>(&frame.axes)) {
    turn = euler_turn(*euler, moment.tdb_s);
    given_from = frame.base;
  } else {
    turn = of_date_turn(std::get<EarthAxesOfDate>(frame.axes), moment.tdb_s.since(0));
  }
  if (frame.freeze_tdb_s || frame.is_inertial) {
    turn.body_from_j2000 *= chains.turn(given_from, frame.parent(), moment).body_from_j2000;
    turn.angular_velocity_rad_s.setZero();
  }
  if (!std::isfinite(turn.body_from_j2000.sum() + turn.angular_velocity_rad_s.sum())) {
    throw InputError("its definition gives a rotation that is not finite");
  }
  return turn;
}

}  // namespace

Turn dynamic_turn(const Chains& chains, const FrameDefinition& frame, Moment moment) try {
  if (++moment.dynamic_nesting > deepest_dynamic_nesting) {
    throw InputError(fmt::format("it is defined by way of itself, or of more than {} others",
                                 deepest_dynamic_nesting - 1));
  }
  return turn_by_definition(chains, frame.dynamic.value(), moment);
} catch (const InputError& error) {
  throw InputError(fmt::format("the dynamic frame {}: {}", frame.name, error.what()));
}

}  // namespace cometnav::spice
