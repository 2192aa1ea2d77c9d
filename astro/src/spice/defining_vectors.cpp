#include "spice/defining_vectors.hpp"

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"

namespace cometnav::spice {
namespace {

constexpr int barycentre_id = 0;

// An SPK has no accelerations. At an end of its coverage the difference is one-sided.
template <typename VectorAt>
MovingVector differenced(const Chains& chains, const Moment& moment, const VectorAt& vector_at) {
  constexpr double step_s = 1;
  MovingVector vector{.value = vector_at(moment)};
  int sides = 0;
  for (const double offset_s : {-step_s, step_s}) {
    try {
      vector.rate += (vector_at(chains.shifted(moment, offset_s)) - vector.value) / offset_s;
      ++sides;
    } catch (const InputError&) {
      if (offset_s > 0 && sides == 0) throw;
    }
  }
  vector.rate /= sides;
  return vector;
}

MovingVector j2000_state(const Chains& chains, int target, int observer, const Moment& moment) {
  const Trajectory::State state = chains.state(target, observer, j2000_id, moment);
  return {state.position_m, state.velocity_m_s};
}

// Turned towards the observer's velocity, or for transmission away from it.
MovingVector aberrated(const Chains& chains, const MovingVector& vector, const DefiningVector& how,
                       const Moment& moment) {
  const MovingVector beta = differenced(chains, moment, [&](const Moment& then) -> Eigen::Vector3d {
    return -how.aberration.sense / speed_of_light_m_s *
           j2000_state(chains, how.observer, barycentre_id, then).rate;
  });
  const MovingVector u = unit_vector_of(vector);
  const double along = beta.value.dot(u.value);
  const double along_rate = beta.rate.dot(u.value) + beta.value.dot(u.rate);
  const MovingVector across{beta.value - along * u.value,
                            beta.rate - along_rate * u.value - along * u.rate};
  const double cosine = std::sqrt(1 - across.value.squaredNorm());
  const Eigen::Vector3d seen = cosine * u.value + across.value;
  const Eigen::Vector3d seen_rate =
      cosine * u.rate - across.value.dot(across.rate) / cosine * u.value + across.rate;
  const double length = vector.value.norm();
  return {length * seen, length * seen_rate + vector.rate.dot(u.value) * seen};
}

struct Sighting {
  MovingVector state;
  double delay_s = 0;     // the time at the target, less the observer's
  double clock_rate = 1;  // of the first by the second
};

Sighting sighting_of(const Chains& chains, int target, const DefiningVector& how,
                     const Moment& moment) {
  const Aberration& aberration = how.aberration;
  Sighting seen{j2000_state(chains, target, how.observer, moment)};
  if (aberration.light_time_passes == 0 || target == how.observer) return seen;
  const auto delay_s = [&] {
    const double light_time_s = seen.state.value.norm() / speed_of_light_m_s;
    if (!(light_time_s < 1e9)) throw InputError("found a light time of more than 30 years");
    return aberration.sense * light_time_s;
  };
  const MovingVector observer = j2000_state(chains, how.observer, barycentre_id, moment);
  MovingVector then;
  for (int pass = 0; pass < aberration.light_time_passes; ++pass) {
    then = j2000_state(chains, target, barycentre_id, chains.shifted(moment, delay_s()));
    seen.state.value = then.value - observer.value;
  }
  seen.delay_s = delay_s();
  const Eigen::Vector3d slowness =
      aberration.sense / speed_of_light_m_s * seen.state.value.normalized();
  seen.clock_rate = (1 - slowness.dot(observer.rate)) / (1 - slowness.dot(then.rate));
  seen.state.rate = seen.clock_rate * then.rate - observer.rate;
  return seen;
}

MovingVector apparent_state(const Chains& chains, const DefiningVector& how, const Moment& moment) {
  const MovingVector state = sighting_of(chains, how.target, how, moment).state;
  return how.aberration.stellar ? aberrated(chains, state, how, moment) : state;
}

// The vector's frame from J2000, as it is when the light passes the frame's centre.
Turn apparent_turn(const Chains& chains, const DefiningVector& how, const Moment& moment) {
  const FrameDefinition* frame = chains.library->frames.find(how.frame);
  if (how.aberration.light_time_passes == 0 || frame == nullptr ||
      frame->kind == FrameClass::inertial) {
    return chains.turn(how.frame, j2000_id, moment);
  }
  if (!frame->centre) throw InputError("light time needs the CENTER of the frame " + frame->name);
  const Sighting centre = sighting_of(chains, *frame->centre, how, moment);
  Turn turn = chains.turn(how.frame, j2000_id, chains.shifted(moment, centre.delay_s));
  turn.angular_velocity_rad_s *= centre.clock_rate;
  return turn;
}

MovingVector into_frame(const Turn& turn, const MovingVector& vector) {
  const Eigen::Vector3d value = turn.body_from_j2000 * vector.value;
  return {value, turn.body_from_j2000 * vector.rate - turn.angular_velocity_rad_s.cross(value)};
}

MovingVector out_of_frame(const Turn& turn, const MovingVector& vector) {
  return {turn.body_from_j2000.transpose() * vector.value,
          turn.body_from_j2000.transpose() *
              (vector.rate + turn.angular_velocity_rad_s.cross(vector.value))};
}

// The near point of p is a^2 p / (a^2 + t), for the t that puts it on the ellipsoid. That equation
// is convex in t, so Newton's steps rise to the root from below.
MovingVector towards_near_point(const MovingVector& centre, const Eigen::Array3d& radii_m) {
  const Eigen::Array3d squares = radii_m.square();
  const Eigen::Array3d weights = squares * centre.value.array().square();
  if (!((weights / squares.square()).sum() > 1)) {
    throw InputError("the observer of its near point is inside the target's ellipsoid");
  }
  double t = std::max(0.0, (weights.sqrt() - squares).maxCoeff());
  for (int pass = 0; pass < 100; ++pass) {
    const double step = ((weights / (squares + t).square()).sum() - 1) /
                        (2 * (weights / (squares + t).cube()).sum());
    t += step;
    if (!(step > 1e-15 * t)) break;
  }
  const Eigen::Array3d normal = centre.value.array() / (squares + t);
  const double t_rate = (squares * normal * centre.rate.array() / (squares + t)).sum() /
                        (weights / (squares + t).cube()).sum();
  return {normal.matrix(), ((centre.rate.array() - t_rate * normal) / (squares + t)).matrix()};
}

}  // namespace

MovingVector unit_vector_of(const MovingVector& vector) {
  const double length = vector.value.norm();
  const Eigen::Vector3d unit = vector.value / length;
  return {unit, (vector.rate - vector.rate.dot(unit) * unit) / length};
}

MovingVector defining_vector_at(const Chains& chains, const DefiningVector& vector,
                                const Moment& moment) {
  using Kind = DefiningVector::Kind;
  if (vector.kind == Kind::position) return apparent_state(chains, vector, moment);
  if (vector.kind == Kind::velocity) {
    return differenced(chains, moment, [&](const Moment& then) -> Eigen::Vector3d {
      const Turn turn = apparent_turn(chains, vector, then);
      return turn.body_from_j2000.transpose() *
             into_frame(turn, apparent_state(chains, vector, then)).rate;
    });
  }
  const Turn turn = apparent_turn(chains, vector, moment);
  if (vector.kind == Kind::near_point) {
    const MovingVector centre = into_frame(turn, apparent_state(chains, vector, moment));
    return out_of_frame(turn, towards_near_point(centre, vector.radii_m.array()));
  }
  const MovingVector constant = out_of_frame(turn, {.value = vector.constant});
  return vector.aberration.stellar ? aberrated(chains, constant, vector, moment) : constant;
}

}  // namespace cometnav::spice
