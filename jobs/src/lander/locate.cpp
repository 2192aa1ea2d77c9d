#include "cometnav/jobs/locate.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/shape/contact.hpp"

#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

constexpr double named_wrong_chance = 0.5;
constexpr double notable_outside_share = 0.5;
constexpr double least_real_roughness = 0.1;

// The ground alone needs no gravity, and takes an open mesh.
FlightModels models_for_locating(const FlightScenario& scenario, Monitor& monitor) {
  if (scenario.release || !scenario.contacts.empty())
    return load_flight_models(scenario, {GravityModel::fast}, monitor);
  const FlightModel bare{RayCaster(load_mesh(scenario.body, monitor, {.allow_open = true})),
                         scenario.body.required_rotation()};
  return {bare, bare};
}

void warn_of_location(const LocateJob& job, const Location& location, Monitor& monitor) {
  for (const Location::Entry& entry : location.entries) {
    if (entry.chance_wrong > named_wrong_chance)
      monitor.warn(fmt::format("the {} does not fit the rest, and is {:.0f} % likely to be wrong",
                               entry.name, 100 * entry.chance_wrong));
  }
  if (location.chance_flight_unknown > named_wrong_chance)
    monitor.warn(
        "no flight fits the contacts, even with one entry left out; the map is of the ground's "
        "evidence alone");
  if (const Location::Agreement& agreement = location.agreement; !agreement.holds()) {
    monitor.warn(
        fmt::format("the sampler has not converged, so the regions may be too small: the 95 % "
                    "region of half of its runs "
                    "holds {:.0f} % of the others; raise `particles` from {}",
                    100 * agreement.held_by_95, job.particles));
  }
  if (location.share_outside_area > notable_outside_share) {
    monitor.warn(fmt::format(
        "{:.0f} % of the flights that fit end outside the search area, and are not counted",
        100 * location.share_outside_area));
  }
}

std::vector<LocatedCandidate> located_candidates(const LocateResult& result) {
  const std::vector<Location::Facet>& facets = result.location.facets;
  std::vector<LocatedCandidate> candidates;
  double total = 0;
  for (const NamedSite& site : result.scenario.candidates) {
    const std::uint32_t face = nearest_surface(result.surface, site.position_m).face;
    const auto facet = std::ranges::lower_bound(facets, face, {}, &Location::Facet::face);
    const bool is_searched = facet != facets.end() && facet->face == face;
    total +=
        candidates
            .emplace_back(LocatedCandidate{site, is_searched ? facet->level : 1,
                                           is_searched ? facet->probability / facet->area_m2 : 0})
            .share;
  }
  for (LocatedCandidate& candidate : candidates) candidate.share /= total > 0 ? total : 1;
  std::ranges::stable_sort(candidates, std::greater(), &LocatedCandidate::share);
  return candidates;
}

std::vector<SearchChance> chances_of_search(const LocateJob& job, const LocateResult& result) {
  if (!result.scenario.orbiter_span) return {};
  Interval span = *result.scenario.orbiter_span;
  if (const std::optional<BounceHistory>& path = result.location.likeliest)
    span.start = std::max(span.start, path->contacts.back().time);
  span = {job.from.value_or(span.start), job.to.value_or(span.end)};
  if (span.end <= span.start) return {};
  return search_chances(result.location, result.scenario, result.surface, span,
                        {radians(job.field_deg), job.range_sigma_m});
}

LocateResult locate(const LocateJob& job, Monitor& monitor) {
  const FlightScenario flight = read_flight_scenario(job.scenario);
  SiteScenario ground = read_site_scenario(job.scenario);
  warn_of_unused(
      flight,
      std::string(ground_evidence_sections) +
          " release forces contacts positions sightings roughness daylight_hours candidates",
      monitor);
  ground.roughness = job.roughness.value_or(ground.roughness);
  if (ground.roughness < least_real_roughness && has_ground_evidence(ground)) {
    monitor.warn(
        "with so little roughness the mesh's horizons count as nearly exact; on ground like a "
        "comet's, the regions are then far too small");
  }
  if (!job.candidates.empty()) {
    for (const NamedSite& site : read_sites(job.candidates, ground.body))
      ground.candidates.push_back(site);
  }
  const FlightModels models = models_for_locating(flight, monitor);
  LocateResult result{.scenario = std::move(ground), .surface = models.exact.surface};
  std::optional<Descent> descent;
  if (flight.release) result.no_result_reason = descent.emplace(descend(models, flight)).failure;
  if (!result.found()) return result;
  result.contacts = contacts_after(flight, descent ? &*descent : nullptr);
  if (!result.contacts.empty()) require_first_contact(flight, result.contacts);
  if (!result.contacts.empty() && !result.contacts.front().velocity_in_m_s)
    monitor.warn(
        "with no release and no velocity_in_m_s, the lander is taken to fall straight in at the "
        "speed of escape");
  for (const Fix& fix : flight.fixes) {
    if (result.contacts.empty() || fix.time <= result.contacts.front().time)
      monitor.warn("no use is made of the " + fix.name + ", which follows no contact");
  }

  {
    Progress progress(monitor, "runs of the sampler",
                      4 * static_cast<std::size_t>(job.rounds) + 4 * result.contacts.size() +
                          2 * flight.fixes.size());
    result.location = locate_lander(models.quick, result.contacts, flight.fixes, result.scenario,
                                    {.particles = job.particles,
                                     .most_rounds = job.rounds,
                                     .wrong_chance = job.wrong_chance,
                                     .seed = static_cast<std::uint64_t>(job.seed),
                                     .on_run = [&progress] { progress.advance(); }});
  }
  result.no_result_reason = result.location.failure;
  if (!result.found()) return result;
  warn_of_location(job, result.location, monitor);
  result.candidates = located_candidates(result);
  result.chances = chances_of_search(job, result);
  return result;
}

}  // namespace

std::string LocateResult::contact_name(std::size_t index) const {
  return index < contacts.size() ? contacts[index].name : fmt::format("contact {}", index + 1);
}

Declaration declare(LocateJob& job) {
  return {
      "lander locate",
      "Map the probability of the lander's resting place, from all the evidence",
      {scenario_option(job.scenario,
                       "A YAML file with whatever is known of the flight and the ground"),
       {"candidates", &job.candidates, "CSV", "Sites to weigh against each other"},
       Option("particles", &job.particles, "N", "In each run of the sampler (default {})")
           .within(20, 1'000'000),
       Option("rounds", &job.rounds, "N", "Of four runs each, at most (default {})")
           .within(1, 1000),
       Option("wrong_chance", &job.wrong_chance, "P", "That any one entry is wrong (default {})")
           .within(1e-9, 0.5),
       Option("roughness", &job.roughness, "SLOPE",
              "Rms, of the ground that the mesh lacks (default: the scenario's, or {})")
           .by_default(Scenario().roughness)
           .within(0, 2),
       Option("seed", &job.seed, "N", "Of the sampler (default {})").at_least(0),
       {"from", &job.from, "UTC", "The start of the orbiter's search (default: the landing)"},
       {"to", &job.to, "UTC", "Its end (default: that of the track)"},
       Option("field_deg", &job.field_deg, "DEG",
              "The width of an image that searches (default {})")
           .within(1e-4, 180),
       Option("range_sigma_m", &job.range_sigma_m, "M",
              "The error of a range that searches (default {})")
           .within(1e-3, 1e6)},
      {"paths.csv", "path.csv", "search.csv", "candidates.csv"}};
}

LocateResult run(const LocateJob& job, Observer& observer) {
  return monitored(job, observer, locate);
}

}  // namespace cometnav::jobs
