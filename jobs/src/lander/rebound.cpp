#include "lander/rebound.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/stated_gravity.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/rebound.hpp"
#include "cometnav/shape/contact.hpp"

#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

// The first contact must be on the mesh, and the user should know if that moves it.
void check_first_contact(const ReboundResult& result, Monitor& monitor) {
  if (result.contacts.empty() || !result.contacts[0].time || !result.contacts[0].position_m) {
    throw InputError(
        result.scenario.file,
        "give the first of `contacts` a time and position_m, or give a `release` to fly there");
  }
  const KnownContact& first = result.contacts[0];
  const double off_m = std::abs(height_above_m(result.model.surface, *first.position_m));
  if (!first.tolerance_m && off_m > 1)
    monitor.warn(fmt::format("{} is moved {:.1f} m onto the mesh", first.name, off_m));
  if (!first.velocity_in_m_s) {
    monitor.warn("with no release and no velocity_in_m_s, nothing limits the speed off " +
                 first.name);
  }
}

void bounce_on(ReboundResult& result, const ReboundJob& job, Monitor& monitor) {
  const KnownContact first = result.contacts[0];
  if (result.scenario.restitution.empty() || !first.velocity_in_m_s) {
    throw InputError(result.scenario.file,
                     "bouncing forward needs `restitution`, and a release or the first contact's "
                     "velocity_in_m_s");
  }
  if (nearest_surface(result.model.surface, *first.position_m).normal.dot(*first.velocity_in_m_s) >=
      0) {
    throw InputError(result.scenario.file,
                     "the velocity at " + first.name + " points out of the ground");
  }
  const BouncingOptions options{.rest_speed_m_s = job.rest_speed_m_s};
  Bouncing bouncing =
      bounce_forward(result.model, {*first.time, *first.position_m, *first.velocity_in_m_s},
                     result.scenario.restitution, options);
  if (bouncing.ending == BouncingEnd::in_flight) {
    monitor.warn(fmt::format("the lander is still in flight {} h after its last contact",
                             options.longest_hop_s / 3600));
  } else if (bouncing.ending == BouncingEnd::still_bouncing) {
    monitor.warn(fmt::format("the lander still bounces after {} contacts", options.most_contacts));
  }
  result.contacts = {first};
  result.family.solutions = {std::move(bouncing.history)};
}

void search_family(ReboundResult& result, const FlightModels& models, const ReboundJob& job,
                   Monitor& monitor) {
  if (result.contacts.size() < 2) {
    throw InputError(result.scenario.file,
                     "list two `contacts` or more, or give `restitution` to bounce forward");
  }
  ReboundOptions options{.starts = job.starts,
                         .most_solutions = job.solutions,
                         .distinct_m = job.distinct_m,
                         .seed = static_cast<std::uint64_t>(job.seed)};
  Progress progress(monitor, "starts", options.starts);
  options.on_progress = [&progress] { progress.advance(); };
  result.family = reconstruct_rebounds(models, result.contacts, result.scenario.fixes, options);
}

// Empty if there is a solution.
std::string failure_of(const ReboundFamily& family) {
  if (!family.solutions.empty()) return {};
  if (!family.nearest_miss) return "no hop could be aimed from one contact to the next";
  std::string text = "no history meets every constraint. In the nearest,";
  for (const ConstraintCheck& check : family.nearest_miss->checks) {
    if (check.holds()) continue;
    text += fmt::format(" {} is {} {} over its limit of {};", check.name,
                        internal::significant(check.miss - check.tolerance, 3), check.unit,
                        internal::significant(check.tolerance, 3));
  }
  text.back() = '.';
  return text;
}

}  // namespace

std::string ReboundResult::contact_name(std::size_t index) const {
  return index < contacts.size() ? contacts[index].name : fmt::format("contact {}", index + 1);
}

ReboundResult find_rebounds(const ReboundJob& job, Monitor& monitor) {
  const FlightScenario scenario = read_flight_scenario(job.scenario);
  const FlightModels models = load_flight_models(scenario, gravity_options(job.gravity), monitor);
  ReboundResult result{.scenario = scenario, .model = models.exact};
  if (scenario.release)
    result.no_result_reason = result.descent.emplace(descend(models, scenario)).failure;
  if (!result.touches_down()) return result;
  result.contacts = contacts_after(scenario, result.descent ? &*result.descent : nullptr);
  check_first_contact(result, monitor);
  if (job.forward || (result.contacts.size() < 2 && !scenario.restitution.empty())) {
    bounce_on(result, job, monitor);
  } else {
    search_family(result, models, job, monitor);
  }
  result.no_result_reason = failure_of(result.family);
  return result;
}

Declaration declare(ReboundJob& job) {
  const Options own{
      scenario_option(job.scenario, "A YAML file with the contacts, and whatever else is known"),
      Option("starts", &job.starts, "N", "How many starts to search from (default {})")
          .within(1, 20'000),
      Option("solutions", &job.solutions, "N", "The most solutions to give (default {})")
          .within(1, 1000),
      Option("distinct_m", &job.distinct_m, "M",
             "How far apart they must be (default: 1 % of the body's radius)")
          .at_least(1e-3),
      Option("seed", &job.seed, "N", "Of the starts (default {})").at_least(0),
      {"forward", &job.forward,
       "Bounce on from the first contact, with the scenario's restitution"},
      Option("rest_speed_m_s", &job.rest_speed_m_s, "M/S",
             "Bouncing stops below this normal speed (default {})")
          .at_least(1e-6)};
  return {"lander rebound", "Find the bounce histories that fit what is known, or bounce forward",
          own + options_of(job.gravity)};
}

ReboundResult run(const ReboundJob& job, Observer& observer) {
  return monitored(job, observer, find_rebounds);
}

}  // namespace cometnav::jobs
