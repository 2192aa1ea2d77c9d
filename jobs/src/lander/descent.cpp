#include "cometnav/jobs/descent.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/stated_gravity.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/gravity.hpp"

#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

void warn_if_far_from_known_contact(const DescentResult& result, Monitor& monitor) {
  if (result.scenario.contacts.empty()) return;
  const KnownContact& known = result.scenario.contacts.front();
  const double distance_m =
      (result.descent.flight.end.position_m - result.reference().position_m).norm();
  if (known.tolerance_m && distance_m > *known.tolerance_m) {
    monitor.warn(fmt::format("the path meets the mesh {:.1f} m from {}, whose tolerance is {} m",
                             distance_m, known.name, *known.tolerance_m));
  }
}

DescentResult fly_descent(const DescentJob& job, Monitor& monitor) {
  const FlightScenario scenario = read_flight_scenario(job.scenario);
  const GravityOptions gravity = gravity_options(job.gravity);
  DescentOptions options{.fit = job.fit};
  if (job.longest_h) options.longest_s = hour_s * *job.longest_h;
  DispersionOptions sampling{.seed = static_cast<std::uint64_t>(job.seed),
                             .probability = job.probability};
  sampling.samples = job.samples.value_or(scenario.dispersion ? sampling.samples : 0);
  if (sampling.samples > 0 && !scenario.dispersion) {
    throw InputError(scenario.file,
                     "`samples` needs the release's errors: add `dispersion: {position_m: ..., "
                     "velocity_m_s: ...}`");
  }

  const bool bounces =
      sampling.samples > 0 && (job.bounces || scenario.lander || !scenario.restitution.empty());
  if (job.bounces && !bounces)
    throw InputError(scenario.file, "`bounces` needs a Monte Carlo run, and so a `dispersion`");
  warn_of_unused(scenario,
                 std::string("release forces contacts") +
                     (sampling.samples > 0 ? " dispersion" : "") +
                     (!bounces          ? ""
                      : scenario.lander ? " lander roughness"
                                        : " restitution roughness"),
                 monitor);

  const FlightModels models = load_flight_models(scenario, gravity, monitor);
  DescentResult result{
      {}, scenario, models.exact, describe(gravity), descend(models, scenario, options)};
  if (result.descent.failure.empty()) {
    warn_if_far_from_known_contact(result, monitor);
    if (job.compare) result.trials = compare_models(models.exact, scenario, result.descent);
    if (sampling.samples > 0) {
      Progress progress(monitor, "descents", sampling.samples);
      sampling.on_sample = [&progress] { progress.advance(); };
      result.spread = disperse(models.quick, result.descent, *scenario.dispersion, sampling);
      result.probability = sampling.probability;
    }
  }
  if (bounces && result.spread) {
    Progress progress(monitor, "bounces", result.spread->touchdowns.size());
    result.rests =
        bounce_to_rest(NearField(models.quick, result.descent.flight.end.time), scenario,
                       result.spread->touchdowns,
                       {options.longest_s, sampling.seed, [&progress] { progress.advance(); }});
  }
  result.no_result_reason = result.descent.failure;
  if (result.found() && !result.has_path())
    result.no_result_reason = "the release is on the surface";
  return result;
}

}  // namespace

GroundState DescentResult::reference() const {
  const GroundState& nominal = descent.flight.end;
  if (scenario.contacts.empty()) return nominal;
  const KnownContact& known = scenario.contacts.front();
  return {known.time.value_or(nominal.time), known.position_m.value_or(nominal.position_m)};
}

std::vector<GroundState> DescentResult::path() const {
  constexpr int intervals = 400;
  return sample_path(descent.flight, intervals);
}

Declaration declare(DescentJob& job) {
  const Options own{
      scenario_option(job.scenario, "A YAML file with a release, and perhaps a known touchdown"),
      {"fit", &job.fit, "Fit the release velocity to the first contact, even if one is given"},
      {"compare", &job.compare, "Fly the release under the other gravity models too"},
      Option("samples", &job.samples, "N",
             "Monte Carlo descents (default: {} if the scenario has a dispersion)")
          .by_default(DispersionOptions().samples)
          .within(0, 10'000'000),
      {"bounces", &job.bounces,
       "Go on through the bounces, even with no lander and no restitution"},
      Option("probability", &job.probability, "P",
             "The share within the ellipse and the window (default {})")
          .within(0.01, 1),
      Option("seed", &job.seed, "N", "Of the Monte Carlo run (default {})").at_least(0),
      Option("longest_h", &job.longest_h, "H", "Give up after this long in flight (default {})")
          .by_default(DescentOptions().longest_s / hour_s)
          .within(1e-3, 1e4)};
  return {"lander descent",
          "Fly a release to its touchdown, or fit the release to a known one",
          own + options_of(job.gravity),
          {"touchdowns.csv", "rests.csv"}};
}

DescentResult run(const DescentJob& job, Observer& observer) {
  return monitored(job, observer, fly_descent);
}

}  // namespace cometnav::jobs
