// The parameters behind the forces and the torques.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr int highest_estimated_degree = 100;

bool is_estimated(const Estimate& estimate) {
  return estimate.role != Role::fixed;
}

bool has_name(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

// The series reaches the degree that is estimated, and that of an a priori solution.
void extend_harmonics(OrbitModel& model) {
  const HarmonicsEstimate& estimate = model.run.unknowns.harmonics;
  HarmonicCoefficients& harmonics = model.dynamics.harmonics;
  int degree = estimate.role == Role::fixed ? 0 : estimate.degree;
  if (degree < 0 || degree > highest_estimated_degree) {
    throw InputError(fmt::format("harmonics: found degree {}, expected at most {}", degree,
                                 highest_estimated_degree));
  }
  if (const std::optional<Apriori>& apriori = model.run.apriori) {
    for (int n = degree + 1; n <= highest_estimated_degree; ++n) {
      if (has_name(apriori->names, harmonic_name(n, 0, false))) degree = n;
    }
    if (harmonics.reference_radius_m == 0)
      harmonics.reference_radius_m = apriori->reference_radius_m;
  }
  if (degree <= highest_degree(harmonics)) return;
  if (!(harmonics.reference_radius_m > 0))
    throw InputError("harmonics: the body has none, so they need a reference_radius_m");
  harmonics.terms.push_back({.degree = degree});
}

void add_quantity(OrbitModel& model, const QuantityName& name, Eigen::Index coefficient,
                  const Estimate& estimate) {
  const Quantity quantity(name,
                          model.coefficients.segment(coefficient, std::ssize(name.components)),
                          estimate, {model.data.start, model.prediction_end}, model.parameters);
  model.changes.insert(model.changes.end(), quantity.batch_starts().begin(),
                       quantity.batch_starts().end());
  model.quantities.push_back({quantity, coefficient});
}

void add_harmonics(OrbitModel& model) {
  const HarmonicsEstimate& wanted = model.run.unknowns.harmonics;
  for (int n = 1; n <= highest_degree(model.dynamics.harmonics); ++n) {
    if (n == 2 && model.dynamics.ties_degree_2_to_inertia) continue;
    for (int m = 0; m <= n; ++m) {
      for (const bool sine : {false, true}) {
        if (sine && m == 0) continue;
        const std::string name = harmonic_name(n, m, sine);
        const bool held = (n == 1 || (n == 2 && m == 1)) && !has_name(wanted.also, name);
        add_quantity(model, {name, ""}, coefficient_index::harmonic(n, m, sine),
                     {.role = held || n > wanted.degree ? Role::fixed : wanted.role,
                      .sigma = {wanted.sigma}});
      }
    }
  }
  for (const std::string& name : wanted.also) {
    if (!has_name({"C10", "C11", "S11", "C21", "S21"}, name))
      throw InputError("harmonics: found " + name + " in also, expected C10, C11, S11, C21 or S21");
  }
}

}  // namespace

std::string harmonic_name(int degree, int order, bool sine) {
  return fmt::format("{}{}{}{}", sine ? 'S' : 'C', degree, degree > 9 ? "_" : "", order);
}

void prepare_dynamics(OrbitModel& model) {
  const Unknowns& unknowns = model.run.unknowns;
  const auto saved = [&](const char* name) {
    return model.run.apriori && has_name(model.run.apriori->names, name);
  };
  Dynamics& dynamics = model.dynamics;
  dynamics.integrates_attitude |=
      saved("attitude.z") || saved("spin.z") ||
      std::ranges::any_of(std::array{&unknowns.attitude, &unknowns.spin, &unknowns.inertia,
                                     &unknowns.body_torque, &unknowns.inertial_torque},
                          [](const Estimate* estimate) { return is_estimated(*estimate); });
  dynamics.integrates_comet_orbit |=
      saved("comet_position.x") || is_estimated(unknowns.comet_position) ||
      is_estimated(unknowns.comet_velocity) || is_estimated(unknowns.outgassing) ||
      is_estimated(unknowns.outgassing_delay);
  if (!unknowns.gm.apriori.empty()) dynamics.gm_m3_s2 = unknowns.gm.apriori[0];
  extend_harmonics(model);
  validate(dynamics);

  if ((is_estimated(unknowns.srp_scale) || is_estimated(unknowns.srp_across)) &&
      !has_solar_pressure(dynamics)) {
    throw InputError("the solar pressure is to be estimated, so it needs a spacecraft and the sun");
  }
  if (is_estimated(unknowns.drag_scale) && !has_drag(dynamics))
    throw InputError("drag_scale is to be estimated, so it needs a spacecraft and a coma");
  model.coefficients = nominal_coefficients(dynamics);
}

void add_dynamic_quantities(OrbitModel& model) {
  using namespace coefficient_index;
  const Unknowns& unknowns = model.run.unknowns;
  add_quantity(model, {"gm", "m3/s2"}, gm, unknowns.gm);
  add_harmonics(model);
  add_quantity(model, {"srp_scale", ""}, srp_scale, unknowns.srp_scale);
  add_quantity(model, {"srp_across", "", {"1", "2"}}, srp_scale + 1, unknowns.srp_across);
  add_quantity(model, {"drag_scale", ""}, drag_scale, unknowns.drag_scale);
  add_quantity(model, {"inertia", "m2", {"xx", "yy", "zz", "xy", "xz", "yz"}}, inertia,
               unknowns.inertia);
  add_quantity(model, {"body_torque", "m2/s2", xyz_components}, body_torque, unknowns.body_torque);
  add_quantity(model, {"inertial_torque", "m2/s2", xyz_components}, inertial_torque,
               unknowns.inertial_torque);
  add_quantity(model, {"outgassing", "m/s2", {"A1", "A2", "A3"}}, outgassing, unknowns.outgassing);
  add_quantity(model, {"outgassing_delay", "s"}, outgassing_delay, unknowns.outgassing_delay);
  add_quantity(model, {"acceleration", "m/s2", {"radial", "transverse", "normal"}}, acceleration,
               unknowns.acceleration);
  Eigen::Index next = first_added_coefficient(model.dynamics);
  for (const auto& force : model.dynamics.forces) {
    for (const ModelParameter& own : force->coefficients())
      add_quantity(model, {own.name, own.unit}, next++, estimate_of(own, unknowns));
  }
  std::sort(model.changes.begin(), model.changes.end());
}

}  // namespace odcore
}  // namespace cometnav
