// The impulses in and between a run's arcs.
#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "orbit/arc_layout.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// With no direction, each component is only known not to be far above the size. A calibrated size
// is an equation of its own, among the priors.
Impulse add_manoeuvre(OrbitModel& model, const Manoeuvre& planned) {
  const ManoeuvreEstimate& wanted = model.run.unknowns.manoeuvres;
  const double delay_sigma_s = delay_sigma_of(planned, model.run);
  if (wanted.role == Role::fixed && planned.direction &&
      (planned.sigma_m_s || planned.delay_sigma_s)) {
    model.warnings.push_back(
        "the sigmas of " + planned.name +
        " are not used, since manoeuvres are neither solved for nor considered");
  }
  Impulse impulse;
  if (planned.direction) {
    const double scale_sigma =
        planned.sigma_m_s ? *planned.sigma_m_s / planned.delta_v_m_s : wanted.scale_sigma;
    impulse = add_impulse(
        model, {planned.name, "", {"scale", "direction_1", "direction_2"}}, planned.time, {1, 0, 0},
        {wanted.role, {scale_sigma, wanted.direction_sigma_rad, wanted.direction_sigma_rad}},
        delay_sigma_s);
    const Eigen::Vector3d along = planned.direction->normalized();
    const Eigen::Vector3d across = along.unitOrthogonal();
    impulse.axes << along, across, along.cross(across);
    impulse.axes *= planned.delta_v_m_s;
  } else {
    if (wanted.role != Role::solved) {
      throw InputError(fmt::format(
          "the manoeuvre {} at {} UTC has no direction: give it one, or solve for manoeuvres",
          planned.name, planned.time.iso(TimeScale::utc)));
    }
    if (planned.time >= model.data.end) {
      model.warnings.push_back("the prediction leaves out " + planned.name +
                               ", whose direction is unknown; its size is in the covariance");
    }
    impulse = add_impulse(model, {planned.name, "m/s", xyz_components}, planned.time, {0, 0, 0},
                          {Role::solved, {planned.delta_v_m_s}}, delay_sigma_s);
  }
  impulse.manoeuvre = &planned;
  return impulse;
}

void place_impulse(OrbitModel& model, const Impulse& impulse) {
  std::size_t index = model.arcs.size() - 1;
  while (index > 0 && impulse.time < model.arcs[index].span.start - same_time_s) --index;
  Arc& arc = model.arcs[index];
  if (impulse.time <= arc.span.start + same_time_s && index > 0 && index != model.epoch_arc &&
      !arc.follows_gap && !arc.opening_impulse) {
    arc.opening_impulse = impulse;
    arc.matching_delay = impulse.delay;
  } else {
    arc.impulses.push_back(impulse);
  }
}

void add_matching_delays(OrbitModel& model) {
  for (const ArcBreak& given : model.run.arcs.breaks) {
    for (std::size_t index = 1; index < model.arcs.size() && given.time_sigma_s > 0; ++index) {
      Arc& arc = model.arcs[index];
      if (std::abs(arc.span.start - given.time) > same_time_s) continue;
      if (!arc.matching_delay) {
        arc.matching_delay = model.parameters.add({.name = fmt::format("arc[{}].delay", index),
                                                   .unit = "s",
                                                   .kind = ParameterEstimate::Kind::impulse,
                                                   .time = arc.span.start});
      }
      ParameterEstimate& delay = model.parameters[*arc.matching_delay].about;
      delay.role = Role::solved;
      delay.apriori_sigma = given.time_sigma_s;
    }
  }
}

// An arc's unknowns are dense: their memory goes with the square, and their time with the cube.
void check_off_loadings_of_arcs(const OrbitModel& model) {
  constexpr std::ptrdiff_t most_estimated = 2000;
  if (model.run.unknowns.off_loadings == Role::fixed || model.run.sequential) return;
  for (const Arc& arc : model.arcs) {
    const std::ptrdiff_t count = std::ranges::count(arc.impulses, nullptr, &Impulse::manoeuvre);
    if (count <= most_estimated) continue;
    throw InputError(fmt::format(
        "found {} off-loadings to estimate in one arc, and the limit is {}; give shorter arcs",
        count, most_estimated));
  }
}

}  // namespace

Impulse add_impulse(OrbitModel& model, const QuantityName& name, const Epoch& time,
                    const Eigen::Vector3d& nominal, const Estimate& estimate,
                    double delay_sigma_s) {
  Parameters& parameters = model.parameters;
  Impulse impulse{.time = time};
  impulse.components = Quantity(name, nominal, estimate, model.data, parameters).constant();
  impulse.delay = parameters.add({.name = name.name + ".delay",
                                  .unit = "s",
                                  .role = estimate.role,
                                  .apriori_sigma = delay_sigma_s});
  for (ParameterId id = impulse.components; id < parameters.size(); ++id) {
    parameters[id].about.kind = ParameterEstimate::Kind::impulse;
    parameters[id].about.time = time;
  }
  return impulse;
}

void add_impulses(OrbitModel& model) {
  const auto in_span = [&model](const Epoch& time) {
    return time >= model.data.start && time < model.prediction_end && !lies_in_gap(model, time);
  };
  for (const Manoeuvre& manoeuvre : model.run.manoeuvres) {
    const double half_s = manoeuvre.duration_s / 2;
    if (in_span(manoeuvre.time)) {
      place_impulse(model, add_manoeuvre(model, manoeuvre));
    } else if (!lies_in_gap(model, manoeuvre.time) && manoeuvre.time + half_s > model.data.start &&
               manoeuvre.time - half_s < model.prediction_end) {
      model.warnings.push_back(
          manoeuvre.name +
          " is left out, since its middle is outside the run, but part of it is inside");
    }
  }
  int count = 0;
  for (const auto& [time, sigma_m_s] : model.run.off_loadings) {
    if (!in_span(time)) continue;
    place_impulse(
        model, add_impulse(model, {fmt::format("off_loading[{}]", count++), "m/s", xyz_components},
                           time, {0, 0, 0}, {model.run.unknowns.off_loadings, {sigma_m_s}}, 0));
  }
  check_off_loadings_of_arcs(model);
  if (count > 0 && model.run.unknowns.off_loadings == Role::fixed)
    model.warnings.emplace_back("off-loadings are listed, but neither solved for nor considered");
  add_matching_delays(model);
}

}  // namespace odcore
}  // namespace cometnav
