#include "kernels/force_model.hpp"

#include <algorithm>
#include <cassert>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/hermite.hpp"
#include "cometnav/internal/rotation.hpp"

#include "kernels/axes.hpp"

namespace cometnav::inline odcore {
namespace {

namespace coefficient = coefficient_index;

// Planets are slow to compute. They are taken at the ends of pieces no longer than this, which
// keeps even the Moon within a few kilometres of its series.
constexpr double longest_planet_piece_s = day_s;

HarmonicField unit_field_for(const Dynamics& dynamics) {
  const int degree = harmonic_degree(dynamics);
  if (degree == 0) return HarmonicField(1);
  return HarmonicField(1, {dynamics.harmonics.reference_radius_m, {{degree, 0}}});
}

std::vector<Epoch> breaks_of(const Dynamics& dynamics) {
  std::vector<Epoch> breaks;
  if (dynamics.coma_series) breaks = dynamics.coma_series->times;
  if (dynamics.spacecraft) {
    for (const Epoch& knot : dynamics.spacecraft->attitude_knots) breaks.push_back(knot);
  }
  for (const PiecewiseVector* vector :
       {&dynamics.body_torque_m2_s2, &dynamics.inertial_torque_m2_s2, &dynamics.outgassing_m_s2}) {
    for (const auto& interval : vector->intervals) {
      breaks.push_back(interval.from);
      breaks.push_back(interval.to);
    }
  }
  std::ranges::sort(breaks);
  return breaks;
}

Eigen::Vector3d added_at(const PiecewiseVector& vector, const Epoch& time) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [from, to, value] : vector.intervals) {
    if (from <= time && time < to) sum += value;
  }
  return sum;
}

// The sample before `time`, unless that is in a gap.
std::optional<std::size_t> sample_before(const ComaSeries& series, const Epoch& time) {
  const auto after = std::ranges::upper_bound(series.times, time);
  if (after == series.times.begin() || after == series.times.end() ||
      *after - after[-1] > series.longest_gap_s) {
    return std::nullopt;
  }
  return after - 1 - series.times.begin();
}

}  // namespace

ForceModel::ForceModel(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
    : dynamics_(dynamics),
      coefficients_(nominal_coefficients(dynamics)),
      harmonics_(coefficients_.size() - coefficient::first_harmonic + 1),
      unit_field_(unit_field_for(dynamics)),
      by_harmonic_(3, harmonics_.size()),
      body_(dynamics.inertia_m2),
      breaks_(breaks_of(dynamics)),
      third_bodies_(dynamics.third_bodies.size()),
      perturbers_(dynamics.integrates_comet_orbit ? dynamics.comet_perturbers.size() : 0) {
  for (SecondRate* rate : {&craft, &spin, &comet})
    rate->by_coefficient.setZero(3, coefficients_.size());
  varies_harmonics_ = dynamics.ties_degree_2_to_inertia;
  for (const Eigen::Index index : varied) {
    assert(0 <= index && index < coefficients_.size());
    varies_harmonics_ |= index >= coefficient::first_harmonic;
    varies_outgassing_ |=
        index >= coefficient::outgassing && index <= coefficient::outgassing_delay;
  }
}

void ForceModel::set_coefficients(const Eigen::VectorXd& coefficients) {
  assert(coefficients.size() == coefficients_.size());
  coefficients_ = coefficients;
  const InertiaList inertia = coefficients.segment<6>(coefficient::inertia);
  body_ = RigidBody(inertia_tensor(inertia));
  harmonics_[0] = dynamics_.field ? 0 : 1;
  harmonics_.tail(harmonics_.size() - 1) = coefficients.tail(harmonics_.size() - 1);
  if (dynamics_.ties_degree_2_to_inertia) {
    harmonics_.segment<5>(harmonic_index(2, 0, false)) =
        degree_2_from_inertia(dynamics_.harmonics.reference_radius_m) * inertia;
  }
  unit_field_.set_coefficients(harmonics_);
}

Epoch ForceModel::begin_piece(const Epoch& from, const Epoch& end) {
  Epoch to = end;
  if (!(third_bodies_.empty() && perturbers_.empty()))
    to = std::clamp(to, from - longest_planet_piece_s, from + longest_planet_piece_s);
  const auto [earlier_end, later] = std::equal_range(breaks_.begin(), breaks_.end(), from);
  if (later != breaks_.end()) to = std::min(to, *later);
  if (earlier_end != breaks_.begin()) to = std::max(to, earlier_end[-1]);

  const Epoch middle = from + (to - from) / 2;
  const auto total = [&](Eigen::Index first, const PiecewiseVector& vector) -> Eigen::Vector3d {
    return coefficients_.segment<3>(first) + added_at(vector, middle);
  };
  body_torque_ = total(coefficient::body_torque, dynamics_.body_torque_m2_s2);
  inertial_torque_ = total(coefficient::inertial_torque, dynamics_.inertial_torque_m2_s2);
  outgassing_ = total(coefficient::outgassing, dynamics_.outgassing_m_s2);
  if (dynamics_.coma_series) series_sample_ = sample_before(*dynamics_.coma_series, middle);

  const auto take_ends = [&](const std::vector<ThirdBody>& bodies, std::vector<Ends>& ends) {
    for (std::size_t k = 0; k < ends.size(); ++k)
      ends[k] = {{{from, bodies[k].from_sun.at(from)}, {to, bodies[k].from_sun.at(to)}}};
  };
  take_ends(dynamics_.third_bodies, third_bodies_);
  take_ends(dynamics_.comet_perturbers, perturbers_);
  return to;
}

void ForceModel::evaluate(const Epoch& time, const DynamicState& state, bool with_partials) {
  const Situation now = situation_of(time, state);
  ForcePartials sum;
  ForcePartials* const partials = with_partials ? &sum : nullptr;
  craft.value.setZero();
  add_gravity(now, partials);
  if (dynamics_.sun) add_tides(now, partials);
  if (has_solar_pressure(dynamics_)) add_solar_pressure(now, partials);
  if (has_drag(dynamics_)) add_drag(now, partials);
  add_orbit_acceleration(now, partials);
  craft.by_craft << sum.by_position, sum.by_velocity;
  craft.by_rotation.leftCols<3>() = sum.by_attitude;
  craft.by_comet << -sum.by_sun, Eigen::Matrix3d::Zero();

  if (dynamics_.integrates_attitude) evaluate_spin(state, with_partials);
  if (dynamics_.integrates_comet_orbit) evaluate_comet(time, state, with_partials);
  if (dynamics_.sun && (varies_outgassing_ || !outgassing_.isZero(0)))
    add_outgassing(state, with_partials);
}

void ForceModel::add_gravity(const Situation& now, ForcePartials* partials) {
  const Eigen::Matrix3d j2000_from_body = now.body_from_j2000.transpose();
  const Eigen::Vector3d in_body_m = now.body_from_j2000 * now.position_m;
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
  const auto pull_of = [&](const GravityField& field) -> Eigen::Vector3d {
    if (partials == nullptr) return field.at(in_body_m).acceleration_m_s2 / field.gm_m3_s2();
    Eigen::Matrix3d own;
    const Gravity gravity = field.at(in_body_m, own);
    gradient += own / field.gm_m3_s2();
    return gravity.acceleration_m_s2 / field.gm_m3_s2();
  };
  Eigen::Vector3d per_gm = partials != nullptr && varies_harmonics_
                               ? unit_field_.at(in_body_m, gradient, by_harmonic_).acceleration_m_s2
                               : pull_of(unit_field_);
  if (dynamics_.field) per_gm += pull_of(*dynamics_.field);
  const Eigen::Matrix3d to_acceleration = coefficients_[coefficient::gm] * j2000_from_body;
  craft.value += to_acceleration * per_gm;
  if (partials == nullptr) return;

  partials->by_position += to_acceleration * gradient * now.body_from_j2000;
  partials->by_attitude += to_acceleration * (gradient * internal::cross_matrix(in_body_m) -
                                              internal::cross_matrix(per_gm));
  craft.by_coefficient.col(coefficient::gm) = j2000_from_body * per_gm;
  if (!varies_harmonics_) return;
  for (Eigen::Index k = 1; k < harmonics_.size(); ++k)
    craft.by_coefficient.col(coefficient::first_harmonic + k - 1) =
        to_acceleration * by_harmonic_.col(k);
  if (dynamics_.ties_degree_2_to_inertia) {
    auto by_degree_2 = craft.by_coefficient.middleCols<5>(coefficient::harmonic(2, 0, false));
    craft.by_coefficient.middleCols<6>(coefficient::inertia) =
        by_degree_2 * degree_2_from_inertia(dynamics_.harmonics.reference_radius_m);
    by_degree_2.setZero();
  }
}

void ForceModel::add_tides(const Situation& now, ForcePartials* partials) {
  if (dynamics_.solar_tide)
    craft.value += tidal_acceleration(sun_gm_m3_s2, now.position_m, now.sun_m, partials);
  for (std::size_t k = 0; k < third_bodies_.size(); ++k) {
    const auto& [from, to] = third_bodies_[k];
    craft.value += tidal_acceleration(
        dynamics_.third_bodies[k].gm_m3_s2, now.position_m,
        now.sun_m + internal::hermite_state(from, to, now.time).position_m, partials);
  }
}

// The first axis across the Sun line leans towards the ecliptic's north pole.
void ForceModel::add_solar_pressure(const Situation& now, ForcePartials* partials) {
  const Eigen::Vector3d ecliptic_pole(0, -0.397777, 0.917482);
  ForcePartials own;
  const Eigen::Vector3d nominal = solar_pressure_acceleration(
      *dynamics_.spacecraft, now, dynamics_.shadow_radius_m, partials != nullptr ? &own : nullptr);
  const Direction push(nominal);
  const OrbitAxes axes(now.position_m - now.sun_m, ecliptic_pole);
  const double scale = coefficients_[coefficient::srp_scale];
  const Eigen::Vector3d shares(0, coefficients_[coefficient::srp_scale + 1],
                               coefficients_[coefficient::srp_scale + 2]);
  const Eigen::Vector3d across = axes.j2000_from_orbit() * shares;
  craft.value += scale * nominal + push.length * across;
  if (partials == nullptr) return;

  ForcePartials of_axes;
  if (!shares.isZero(0)) axes.add_partials(push.length * shares, of_axes);
  const Eigen::Matrix3d by_nominal =
      scale * Eigen::Matrix3d::Identity() + across * push.unit.transpose();
  partials->by_position += by_nominal * own.by_position + of_axes.by_position;
  partials->by_sun += by_nominal * own.by_sun - of_axes.by_position;
  craft.by_coefficient.middleCols<3>(coefficient::srp_scale) << nominal,
      push.length * axes.j2000_from_orbit().rightCols<2>();
}

void ForceModel::add_drag(const Situation& now, ForcePartials* partials) {
  ForcePartials own;
  ForcePartials* const wanted = partials != nullptr ? &own : nullptr;
  Eigen::Vector3d drag = Eigen::Vector3d::Zero();
  if (series_sample_) {
    const ComaSeries& series = *dynamics_.coma_series;
    const std::size_t k = *series_sample_;
    const double u = (now.time - series.times[k]) / (series.times[k + 1] - series.times[k]);
    if (series.densities_kg_m3.empty()) {
      drag = (1 - u) * series.accelerations_m_s2[k] + u * series.accelerations_m_s2[k + 1];
    } else {
      const double density =
          (1 - u) * series.densities_kg_m3[k] + u * series.densities_kg_m3[k + 1];
      drag = drag_acceleration(*dynamics_.spacecraft, density, series.speed_m_s, now, wanted);
    }
  } else {
    for (const ComaSpecies& gas : dynamics_.coma)
      drag += drag_acceleration(*dynamics_.spacecraft, gas, now, wanted);
  }
  const double scale = coefficients_[coefficient::drag_scale];
  craft.value += scale * drag;
  craft.by_coefficient.col(coefficient::drag_scale) = drag;
  if (partials != nullptr) partials->add(own, scale);
}

void ForceModel::add_orbit_acceleration(const Situation& now, ForcePartials* partials) {
  const OrbitAxes axes(now.position_m, now.velocity_m_s);
  const Eigen::Vector3d components = coefficients_.segment<3>(coefficient::acceleration);
  craft.value += axes.j2000_from_orbit() * components;
  craft.by_coefficient.middleCols<3>(coefficient::acceleration) = axes.j2000_from_orbit();
  if (partials != nullptr) axes.add_partials(components, *partials);
}

// It pushes the comet from under the spacecraft.
void ForceModel::add_outgassing(const DynamicState& state, bool with_partials) {
  const Outgassing outgassing({state.comet_position_m, state.comet_velocity_m_s}, outgassing_,
                              coefficients_[coefficient::outgassing_delay]);
  const auto add_to = [&](SecondRate& rate, double sign) {
    rate.value += sign * outgassing.acceleration_m_s2;
    if (!with_partials) return;
    rate.by_comet.leftCols<3>() += sign * outgassing.partials.by_position;
    rate.by_comet.rightCols<3>() += sign * outgassing.partials.by_velocity;
    rate.by_coefficient.middleCols<4>(coefficient::outgassing) =
        sign * outgassing.by_sizes_and_delay;
  };
  add_to(craft, -1);
  if (dynamics_.integrates_comet_orbit) add_to(comet, 1);
}

void ForceModel::evaluate_spin(const DynamicState& state, bool with_partials) {
  const Eigen::Vector3d from_outside = state.body_from_j2000 * inertial_torque_;
  spin.value = body_.spin_rate(state.spin_rad_s, body_torque_ + from_outside);
  if (!with_partials) return;
  spin.by_rotation << body_.by_torque() * internal::cross_matrix(from_outside),
      body_.by_spin(state.spin_rad_s);
  spin.by_coefficient.middleCols<6>(coefficient::inertia) =
      body_.by_inertia(state.spin_rad_s, spin.value);
  spin.by_coefficient.middleCols<3>(coefficient::body_torque) = body_.by_torque();
  spin.by_coefficient.middleCols<3>(coefficient::inertial_torque) =
      body_.by_torque() * state.body_from_j2000;
}

// A planet's pull on the comet less its pull on the Sun is a tide too.
void ForceModel::evaluate_comet(const Epoch& time, const DynamicState& state, bool with_partials) {
  ForcePartials sum;
  ForcePartials* const partials = with_partials ? &sum : nullptr;
  comet.value = solar_gravity({state.comet_position_m, state.comet_velocity_m_s},
                              dynamics_.solar_relativity, partials);
  for (std::size_t k = 0; k < perturbers_.size(); ++k) {
    const auto& [from, to] = perturbers_[k];
    comet.value +=
        tidal_acceleration(dynamics_.comet_perturbers[k].gm_m3_s2, state.comet_position_m,
                           internal::hermite_state(from, to, time).position_m, partials);
  }
  comet.by_comet << sum.by_position, sum.by_velocity;
}

}  // namespace cometnav::inline odcore
