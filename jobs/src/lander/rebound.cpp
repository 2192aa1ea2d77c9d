#include "lander/rebound.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/stated_gravity.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/rebound.hpp"
#include "cometnav/lander/resting.hpp"
#include "cometnav/shape/contact.hpp"

#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

// The first contact must be on the mesh, and the user should know if that moves it.
void check_first_contact(const ReboundResult& result, Monitor& monitor) {
  require_first_contact(result.scenario, result.contacts);
  const KnownContact& first = result.contacts[0];
  const double off_m = std::abs(height_above_m(result.model.surface, *first.position_m));
  if (!first.tolerance_m && off_m > 1)
    monitor.warn(fmt::format("{} is moved {:.1f} m onto the mesh", first.name, off_m));
  if (!first.velocity_in_m_s) {
    monitor.warn("with no release and no velocity_in_m_s, nothing limits the speed off " +
                 first.name);
  }
}

void bounce_on(ReboundResult& result, const FlightModel& quick, const ReboundJob& job,
               Monitor& monitor) {
  const KnownContact first = result.contacts[0];
  const std::optional<RigidLander>& lander = result.scenario.lander;
  warn_of_unused(result.scenario,
                 std::string("release forces contacts ") + (lander ? "lander" : "restitution"),
                 monitor);
  if ((!lander && result.scenario.restitution.empty()) || !first.velocity_in_m_s) {
    throw InputError(
        result.scenario.file,
        "bouncing forward needs `restitution` or `lander`, and a release or the first contact's "
        "velocity_in_m_s");
  }
  if (nearest_surface(result.model.surface, *first.position_m).normal.dot(*first.velocity_in_m_s) >=
      0) {
    throw InputError(result.scenario.file,
                     "the velocity at " + first.name + " points out of the ground");
  }
  const BouncingOptions options{.rest_speed_m_s = job.rest_speed_m_s};
  const GroundState touchdown{*first.time, *first.position_m, *first.velocity_in_m_s};
  Bouncing bouncing =
      lander ? tumble_forward(quick, *lander, touchdown, job.seed)
             : bounce_forward(result.model, touchdown, result.scenario.restitution, options);
  if (bouncing.ending == BouncingEnd::in_flight) {
    monitor.warn(fmt::format("the lander is still in flight {} h after its last contact",
                             options.longest_hop_s / 3600));
  } else if (bouncing.ending == BouncingEnd::still_bouncing) {
    monitor.warn(fmt::format("the lander still bounces after {} contacts", options.most_contacts));
  }
  result.contacts = {first};
  result.family.solutions = {std::move(bouncing.history)};
}

// The facets that the exclusion map leaves, near the last contact's place if it has one.
void honour_the_ground(const ReboundResult& result, ReboundOptions& options, Monitor& monitor) {
  const std::string of_flight = "release forces contacts positions sightings ";
  const SiteScenario ground = read_site_scenario(result.scenario.file);
  const bool has_evidence = has_ground_evidence(ground);
  warn_of_unused(result.scenario,
                 has_evidence ? of_flight + std::string(ground_evidence_sections) : of_flight,
                 monitor);
  if (!has_evidence) return;
  const KnownContact& last = result.contacts.back();
  options.allowed_within_m = median_edge_length_m(result.model.surface.mesh());
  for (const ExclusionMap::Facet& facet : map_exclusions(ground, result.model.surface).facets) {
    const double apart_m = (facet.centre_m - last.position_m.value_or(facet.centre_m)).norm();
    if (facet.excluded_by.none() &&
        apart_m < last.tolerance_m.value_or(0) + options.allowed_within_m / 2)
      options.allowed_ends_m.push_back(facet.centre_m);
  }
  if (options.allowed_ends_m.empty()) {
    monitor.warn(
        fmt::format("the evidence on the ground allows no place for {}, so it is not used; `lander "
                    "locate` can tell which entry is wrong",
                    last.name));
  }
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
  honour_the_ground(result, options, monitor);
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
  if (job.forward ||
      (result.contacts.size() < 2 && (scenario.lander || !scenario.restitution.empty()))) {
    bounce_on(result, models.quick, job, monitor);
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
       "Bounce on from the first contact, by the scenario's lander or restitution"},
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
