// The run's span, its arcs, and the impulses in and between them.
#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "cometnav/astro/error.hpp"

#include "orbit/model.hpp"

namespace cometnav {
namespace {

constexpr double most_arcs = 10'000;
constexpr double same_time_s = 1e-3;

Span span_of_measurements(const OrbitModel& model) {
  std::optional<Span> span;
  const auto extend = [&span](const Span& more) {
    span = span ? Span{std::min(span->start, more.start), std::max(span->end, more.end)} : more;
  };
  const auto cover = [&extend](const auto& list) {
    for (const auto& seen : list) extend({seen.time, seen.time});
  };
  if (model.tracking) {
    for (const TrackedPoint& tracked : model.tracking->points) extend(tracked.at_target);
  }
  for (const MeasurementGroup& group : model.run.measurements) {
    cover(group.positions);
    cover(group.directions);
    cover(group.images);
  }
  if (!span) throw InputError("there are no measurements");
  return *span;
}

Epoch epoch_of(const OrbitRun& run, const Span& measured) {
  const std::optional<Epoch> saved = run.apriori ? run.apriori->epoch : std::nullopt;
  if (saved && run.initial_state && std::abs(*saved - run.initial_state->time) > same_time_s) {
    throw InputError(fmt::format("the a priori is at {} UTC, but the initial state at {} UTC",
                                 saved->iso(TimeScale::utc),
                                 run.initial_state->time.iso(TimeScale::utc)));
  }
  return saved.value_or(run.initial_state ? run.initial_state->time : measured.start);
}

double delay_sigma_of(const Manoeuvre& manoeuvre, const OrbitRun& run) {
  return manoeuvre.delay_sigma_s.value_or(run.unknowns.manoeuvres.delay_sigma_s);
}

// Between two arcs a manoeuvre is linear in its components, however poor the first guess of them.
std::vector<Epoch> required_breaks(const OrbitModel& model) {
  const OrbitRun& run = model.run;
  std::vector<Epoch> times;
  for (const ArcBreak& given : run.arcs.breaks) times.push_back(given.time);
  for (const Manoeuvre& manoeuvre : run.manoeuvres) {
    const bool uncertain = !manoeuvre.direction || delay_sigma_of(manoeuvre, run) > 0;
    const bool matched = std::isfinite(run.arcs.length_s + run.arcs.velocity_sigma_m_s);
    if (uncertain && matched) times.push_back(manoeuvre.time);
  }
  std::erase_if(
      times, [&](const Epoch& time) { return time <= model.data.start || time >= model.data.end; });
  return times;
}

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
      !arc.opening_impulse) {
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

void lay_out_arcs(OrbitModel& model) {
  const OrbitRun& run = model.run;
  const Span measured = span_of_measurements(model);
  model.epoch = epoch_of(run, measured);
  model.data = {std::min(measured.start, model.epoch), std::max(measured.end, model.epoch)};
  model.prediction_end = model.data.end + run.prediction_s;

  // With nothing to match them, or one measurement at a time, there is no use in arcs.
  const bool divided = !run.sequential && (run.unknowns.position.role == Role::solved ||
                                           run.unknowns.velocity.role == Role::solved);
  const double length_s = divided ? run.arcs.length_s : unconstrained;
  if (!(length_s > 0) || (model.data.end - model.data.start) / length_s > most_arcs) {
    throw InputError(
        fmt::format("arcs of {} s; expected a length that gives at most {}", length_s, most_arcs));
  }
  std::vector<Epoch> starts = divided ? required_breaks(model) : std::vector<Epoch>();
  starts.insert(starts.end(), {model.data.start, model.epoch});
  std::sort(starts.begin(), starts.end());
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());

  for (std::size_t k = 0; k < starts.size(); ++k) {
    if (starts[k] == model.epoch) model.epoch_arc = model.arcs.size();
    const Epoch end = k + 1 < starts.size() ? starts[k + 1] : model.data.end;
    const int pieces = std::max(1, static_cast<int>(std::ceil((end - starts[k]) / length_s)));
    const auto boundary = [&](int piece) {
      return piece == pieces ? end : starts[k] + std::floor((end - starts[k]) * piece / pieces);
    };
    for (int piece = 0; piece < pieces; ++piece)
      model.arcs.push_back({.span = {boundary(piece), boundary(piece + 1)}});
  }
}

void add_impulses(OrbitModel& model) {
  const auto in_span = [&model](const Epoch& time) {
    return time >= model.data.start && time < model.prediction_end;
  };
  for (const Manoeuvre& manoeuvre : model.run.manoeuvres) {
    const double half_s = manoeuvre.duration_s / 2;
    if (in_span(manoeuvre.time)) {
      place_impulse(model, add_manoeuvre(model, manoeuvre));
    } else if (manoeuvre.time + half_s > model.data.start &&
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

}  // namespace cometnav
