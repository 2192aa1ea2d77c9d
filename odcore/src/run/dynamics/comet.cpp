#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/comet_motion.hpp"
#include "run/dynamics/parts.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {
namespace {

// With neither from_utc nor to_utc, the value holds at all times.
void add_during(const YamlNode& node, const Eigen::Vector3d& value, PiecewiseVector& sum) {
  if (!node.find("from_utc") && !node.find("to_utc")) {
    sum.constant += value;
    return;
  }
  const Epoch from = node["from_utc"].epoch(TimeScale::utc);
  const Epoch to = node["to_utc"].epoch(TimeScale::utc);
  if (to <= from) node["to_utc"].reject("expected a time after from_utc");
  sum.intervals.push_back({from, to, value});
}

Eigen::Matrix3d read_inertia(const YamlNode& node) {
  const std::vector<YamlNode> items = node.items();
  if (items.size() != 3 && items.size() != 6) {
    node.reject(fmt::format("found {} values, expected [xx, yy, zz] or [xx, yy, zz, xy, xz, yz]",
                            items.size()));
  }
  InertiaList listed = InertiaList::Zero();
  for (int k = 0; k < std::ssize(items); ++k)
    listed[k] = k < 3 ? items[k].positive_number() : items[k].number();
  return inertia_tensor(listed);
}

// Eq. 10 the other way: degree 2 gives the tensor but for one moment.
Eigen::Matrix3d inertia_from_degree_2(const YamlNode& moment,
                                      const HarmonicCoefficients& harmonics) {
  const int degree = highest_degree(harmonics);
  if (degree < 2)
    moment.reject("the rest of the tensor needs harmonics of degree 2; give inertia_m2");
  const Eigen::VectorXd scaled =
      listed_harmonics(harmonics, degree) * std::pow(harmonics.reference_radius_m, 2);
  const auto c = [&](int order) { return scaled[harmonic_index(2, order, false)]; };
  const auto s = [&](int order) { return scaled[harmonic_index(2, order, true)]; };
  const double zz = moment.positive_number();
  return inertia_tensor({zz + c(0) - 2 * c(2), zz + c(0) + 2 * c(2), zz, -2 * s(2), -c(1), -s(1)});
}

void read_outgassing(const YamlNode& node, Dynamics& dynamics) {
  const auto add_sizes = [&](const YamlNode& map) {
    const auto in_au = map.find("a_au_day2");
    if (in_au && map.find("a_m_s2")) map.reject("expected a_m_s2 or a_au_day2, not both");
    const double unit_m_s2 = in_au ? astronomical_unit_m / (day_s * day_s) : 1;
    add_during(map, unit_m_s2 * (in_au ? *in_au : map["a_m_s2"]).vector3(),
               dynamics.outgassing_m_s2);
  };
  node.allow_keys({"a_m_s2", "a_au_day2", "delay_days", "intervals"});
  if (node.find("a_m_s2") || node.find("a_au_day2")) add_sizes(node);
  for (const YamlNode& interval : items_of(node, "intervals")) {
    interval.allow_keys({"a_m_s2", "a_au_day2", "from_utc", "to_utc"});
    add_sizes(interval);
  }
  const double delay_days = node.number_or("delay_days", 0);
  if (std::abs(delay_days) > 1000)
    node["delay_days"].reject(fmt::format("found {}, expected -1000 to 1000", delay_days));
  dynamics.outgassing_delay_s = day_s * delay_days;
}

// Cubics through knots this close are good to a fraction of a metre at 1 au.
constexpr double sun_knot_spacing_s = day_s / 4;

Trajectory sun_from_state(const YamlNode& node, const Dynamics& dynamics) {
  node.allow_keys({"time_utc", "position_m", "velocity_m_s", "span_days"});
  const Epoch time = node["time_utc"].epoch(TimeScale::utc);
  const double span_s = day_s * number_within(node, "span_days", 400, 3650);
  const int knots = std::max(1, static_cast<int>(std::ceil(span_s / sun_knot_spacing_s)));
  // The propagator wants a spacecraft: a massless comet leaves one adrift.
  const DynamicState first{.position_m = {1e6, 0, 0},
                           .comet_position_m = node["position_m"].vector3(),
                           .comet_velocity_m_s = node["velocity_m_s"].vector3()};
  const Dynamics alone{.sun = Trajectory::fixed_at(-first.comet_position_m),
                       .integrates_comet_orbit = true,
                       .comet_perturbers = dynamics.comet_perturbers,
                       .solar_relativity = dynamics.solar_relativity,
                       .outgassing_m_s2 = dynamics.outgassing_m_s2,
                       .outgassing_delay_s = dynamics.outgassing_delay_s,
                       .solar_tide = false};
  Propagator propagator(alone, {});
  std::vector<TimedState> states;
  for (const double step_s : {-sun_knot_spacing_s, sun_knot_spacing_s}) {
    propagator.start(time, time + knots * step_s, first, nominal_coefficients(alone), false);
    for (int k = states.empty() ? 0 : 1; k <= knots; ++k) {
      if (!propagator.advance_to(time + k * step_s))
        node.reject("this orbit falls into the Sun; expected J2000, in metres and metres a second");
      const DynamicState& now = propagator.state();
      states.push_back({time + k * step_s, {-now.comet_position_m, -now.comet_velocity_m_s}});
    }
  }
  std::ranges::sort(states, {}, &TimedState::time);
  return trajectory_through(std::move(states), "comet_orbit.state.span_days");
}

}  // namespace

void read_comet_attitude(const YamlNode& node, Dynamics& dynamics) {
  node.allow_keys({"inertia_m2", "moment_zz_m2", "ties_degree_2", "torques"});
  dynamics.integrates_attitude = true;
  const auto inertia = node.find("inertia_m2");
  const auto moment = node.find("moment_zz_m2");
  if (inertia && moment) node.reject("expected inertia_m2 or moment_zz_m2, not both");
  if (inertia) dynamics.inertia_m2 = read_inertia(*inertia);
  if (moment) dynamics.inertia_m2 = inertia_from_degree_2(*moment, dynamics.harmonics);
  if (const auto ties = node.find("ties_degree_2"); ties && ties->boolean()) {
    if (!inertia && !moment) ties->reject("expected inertia_m2 or moment_zz_m2 beside it");
    dynamics.ties_degree_2_to_inertia = true;
    // Eq. 10 gives one field for any radius.
    if (dynamics.harmonics.terms.empty()) dynamics.harmonics.reference_radius_m = 1000;
  }
  for (const YamlNode& torque : items_of(node, "torques")) {
    torque.allow_keys({"body_m2_s2", "inertial_m2_s2", "from_utc", "to_utc"});
    const auto body = torque.find("body_m2_s2");
    const auto inertial = torque.find("inertial_m2_s2");
    if (!body && !inertial) torque.reject("expected body_m2_s2 or inertial_m2_s2");
    if (body) add_during(torque, body->vector3(), dynamics.body_torque_m2_s2);
    if (inertial) add_during(torque, inertial->vector3(), dynamics.inertial_torque_m2_s2);
  }
}

void read_comet_orbit(const YamlNode& node, const Kernels& kernels, Dynamics& dynamics) {
  node.allow_keys({"planets", "relativity", "outgassing", "state"});
  dynamics.integrates_comet_orbit = true;
  bool names_sun = false;
  if (const auto planets = node.find("planets"))
    dynamics.comet_perturbers = read_third_bodies(*planets, kernels, names_sun);
  if (const auto relativity = node.find("relativity"))
    dynamics.solar_relativity = relativity->boolean();
  if (const auto outgassing = node.find("outgassing")) read_outgassing(*outgassing, dynamics);
  if (const auto state = node.find("state")) {
    if (dynamics.sun) state->reject("expected this or \"sun\", not both");
    dynamics.sun = sun_from_state(*state, dynamics);
  }
}

}  // namespace dynamics_file
}  // namespace odcore
}  // namespace cometnav
