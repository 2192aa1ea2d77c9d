#include "kernels/system_forces.hpp"

#include <algorithm>
#include <cassert>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/force_terms.hpp"
#include "cometnav/internal/hermite.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

namespace coefficient = coefficient_index;

// Planets are slow to compute. They are taken at the ends of pieces no longer than this, which
// keeps even the Moon within a few kilometres of its series.
constexpr double longest_planet_piece_s = day_s;

std::vector<Epoch> breaks_of(const Dynamics& dynamics) {
  std::vector<Epoch> breaks;
  if (dynamics.spacecraft) breaks = dynamics.spacecraft->attitude_knots;
  for (const PiecewiseVector* vector :
       {&dynamics.body_torque_m2_s2, &dynamics.inertial_torque_m2_s2, &dynamics.outgassing_m_s2}) {
    for (const auto& interval : vector->intervals) {
      breaks.push_back(interval.from);
      breaks.push_back(interval.to);
    }
  }
  return breaks;
}

std::array<TimedState, 2> ends_of(const ThirdBody& body, const Epoch& from, const Epoch& to) {
  return {{{from, body.from_sun.at(from)}, {to, body.from_sun.at(to)}}};
}

}  // namespace

Eigen::Vector3d added_at(const PiecewiseVector& vector, const Epoch& time) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto& [from, to, value] : vector.intervals) {
    if (from <= time && time < to) sum += value;
  }
  return sum;
}

class SystemForces::ThirdBodyTide final : public ForceModel {
 public:
  explicit ThirdBodyTide(const ThirdBody& body) : body_(body) {}

  void begin_piece(const Epoch& from, const Epoch& to) { ends_ = ends_of(body_, from, to); }

  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override {
    const Eigen::Vector3d from_sun_m =
        internal::hermite_state(ends_[0], ends_[1], at.time).position_m;
    return tidal_acceleration(body_.gm_m3_s2, at.position_m, at.sun_m + from_sun_m, partials);
  }

 private:
  const ThirdBody& body_;
  Ends ends_;
};

SystemForces::SystemForces(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
    : dynamics_(dynamics),
      coefficients_(nominal_coefficients(dynamics)),
      gravity_(std::make_shared<BodyGravity>(dynamics, varied)),
      body_(dynamics.inertia_m2),
      perturbers_(dynamics.integrates_comet_orbit ? dynamics.comet_perturbers.size() : 0) {
  for (SecondRate* rate : {&craft, &spin, &comet})
    rate->by_coefficient.setZero(3, coefficients_.size());
  for (const Eigen::Index index : varied) {
    assert(0 <= index && index < coefficients_.size());
    varies_outgassing_ |=
        index >= coefficient::outgassing && index <= coefficient::outgassing_delay;
  }
  list_craft_forces();
  on_craft_.add_breaks(breaks_of(dynamics));
}

void SystemForces::list_craft_forces() {
  const auto add = [this](const std::shared_ptr<const ForceModel>& force, Eigen::Index first) {
    const Eigen::Index count = std::ssize(force->coefficients());
    on_craft_.add(force, first, count);
    return count;
  };
  Eigen::Index next = first_added_coefficient(dynamics_);
  on_craft_.add(gravity_, 0, next);
  if (dynamics_.sun) {
    if (dynamics_.solar_tide) on_craft_.add(std::make_shared<SolarTide>());
    for (const ThirdBody& body : dynamics_.third_bodies)
      on_craft_.add(third_bodies_.emplace_back(std::make_shared<ThirdBodyTide>(body)));
  }
  const Spacecraft* spacecraft = dynamics_.spacecraft ? &*dynamics_.spacecraft : nullptr;
  if (has_solar_pressure(dynamics_)) {
    add(std::make_shared<SolarPressure>(*spacecraft, dynamics_.shadow_radius_m),
        coefficient::srp_scale);
  }
  if (has_drag(dynamics_)) {
    const ComaSeries* series = dynamics_.coma_series ? &*dynamics_.coma_series : nullptr;
    add(std::make_shared<ComaDrag>(spacecraft, dynamics_.coma, series), coefficient::drag_scale);
  }
  add(std::make_shared<EmpiricalAcceleration>(), coefficient::acceleration);
  for (const auto& force : dynamics_.forces) next += add(force, next);
}

void SystemForces::set_coefficients(const Eigen::VectorXd& coefficients) {
  assert(coefficients.size() == coefficients_.size());
  coefficients_ = coefficients;
  body_ = RigidBody(inertia_tensor(coefficients.segment<6>(coefficient::inertia)));
  gravity_->set_harmonics(coefficients);
}

Epoch SystemForces::begin_piece(const Epoch& from, const Epoch& end) {
  Epoch to = end;
  if (!(third_bodies_.empty() && perturbers_.empty()))
    to = std::clamp(to, from - longest_planet_piece_s, from + longest_planet_piece_s);
  to = on_craft_.begin_piece(from, to);

  const auto total = [&](Eigen::Index first, const PiecewiseVector& vector) -> Eigen::Vector3d {
    return coefficients_.segment<3>(first) + added_at(vector, on_craft_.piece_middle());
  };
  body_torque_ = total(coefficient::body_torque, dynamics_.body_torque_m2_s2);
  inertial_torque_ = total(coefficient::inertial_torque, dynamics_.inertial_torque_m2_s2);
  outgassing_ = total(coefficient::outgassing, dynamics_.outgassing_m_s2);
  for (const auto& tide : third_bodies_) tide->begin_piece(from, to);
  for (std::size_t k = 0; k < perturbers_.size(); ++k)
    perturbers_[k] = ends_of(dynamics_.comet_perturbers[k], from, to);
  return to;
}

void SystemForces::evaluate(const Epoch& time, const DynamicState& state, bool with_partials) {
  const Situation now = situation_of(time, state);
  if (with_partials) {
    ForcePartials sum;
    craft.value = on_craft_.acceleration(now, coefficients_, sum, craft.by_coefficient);
    craft.by_craft << sum.by_position, sum.by_velocity;
    craft.by_rotation.leftCols<3>() = sum.by_attitude;
    craft.by_comet << -sum.by_sun, Eigen::Matrix3d::Zero();
  } else {
    craft.value = on_craft_.acceleration(now, coefficients_);
  }

  if (dynamics_.integrates_attitude) evaluate_spin(state, with_partials);
  if (dynamics_.integrates_comet_orbit) evaluate_comet(time, state, with_partials);
  if (dynamics_.sun && (varies_outgassing_ || !outgassing_.isZero(0)))
    add_outgassing(state, with_partials);
}

// It pushes the comet from under the spacecraft.
void SystemForces::add_outgassing(const DynamicState& state, bool with_partials) {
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

void SystemForces::evaluate_spin(const DynamicState& state, bool with_partials) {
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
void SystemForces::evaluate_comet(const Epoch& time, const DynamicState& state,
                                  bool with_partials) {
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

}  // namespace odcore
}  // namespace cometnav
