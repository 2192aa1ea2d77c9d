#include "cometnav/lander/locate.hpp"

#include <algorithm>
#include <cmath>

#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "locate/accounts.hpp"
#include "locate/ground_likelihood.hpp"
#include "locate/regions.hpp"
#include "rebound/simplex.hpp"
#include "site/evidence.hpp"

namespace cometnav {
namespace {

constexpr std::size_t likeliest_path_starts = 8;
constexpr int simplex_evaluations_a_hop = 300;
constexpr double mode_gap_in_edges = 3;
constexpr double path_aim_m = 0.05;

std::vector<Location::Facet> facets_to_search(const SiteScenario& scenario, const Mesh& mesh) {
  std::vector<Location::Facet> facets;
  for (const ExclusionMap::Facet& facet : facets_within(scenario, mesh)) {
    if (const double area_m2 = mesh.area_vector_m2(facet.face).norm(); area_m2 > 0)
      facets.push_back({facet.face, facet.centre_m, area_m2});
  }
  return facets;
}

BounceHistory history_of(const BouncePath& path, const Epoch& epoch, const Mesh& mesh) {
  BounceHistory history;
  for (const PathContact& contact : path.contacts) {
    history.contacts.push_back(
        {epoch + contact.time_s,
         {contact.position_m, mesh.area_vector_m2(contact.face).normalized(), contact.face},
         contact.velocity_in_m_s,
         contact.velocity_out_m_s});
  }
  return history;
}

// A density over velocities favours slow ones for the room that they lack, so it is taken over
// their logarithms and directions.
BouncePath likeliest_path(const PathModel& model, const Settling& settling,
                          std::vector<BouncePath> paths) {
  const auto worth_of = [&model](const BouncePath& path) {
    double sum = log_posterior(path);
    for (int hop = 0; hop < model.hops(); ++hop)
      sum += 3 * std::log(path.contacts[hop].velocity_out_m_s.norm());
    return sum;
  };
  std::ranges::stable_sort(paths, std::greater(), worth_of);
  paths.resize(std::min(paths.size(), likeliest_path_starts));
  tbb::parallel_for(std::size_t{0}, paths.size(), [&](std::size_t k) {
    constexpr double above_any_cost = 1e6;  // the simplex stops at zero
    BouncePath& best = paths[k];
    Eigen::VectorXd velocities_m_s(3 * model.hops());
    for (Eigen::Index hop = 0; hop < model.hops(); ++hop)
      velocities_m_s.segment<3>(3 * hop) = best.contacts[hop].velocity_out_m_s;
    const auto cost = [&](const Eigen::VectorXd& trial_m_s) {
      BouncePath path = best;
      for (Eigen::Index hop = 0; hop < model.hops(); ++hop)
        path.contacts[hop].velocity_out_m_s = trial_m_s.segment<3>(3 * hop);
      if (!model.fly(path, 0, model.hops() - 1) || !model.finish(path)) return 2 * above_any_cost;
      path.log_ground = std::log(settling.likelihood(settling.key_of(path.last)));
      if (worth_of(path) > worth_of(best)) best = path;
      return above_any_cost - std::max(worth_of(path), -above_any_cost);
    };
    descend_by_simplex(
        cost, Eigen::VectorXd::Constant(velocities_m_s.size(), 0.01 * velocities_m_s.norm()),
        simplex_evaluations_a_hop * model.hops(), velocities_m_s);
  });
  return std::ranges::max(paths, {}, worth_of);
}

// The hops are flown again between the same contacts, in the model's own field.
void add_hops(const FlightModel& model, BounceHistory& history) {
  for (std::size_t k = 0; k + 1 < history.contacts.size(); ++k) {
    const Bounce& from = history.contacts[k];
    const Bounce& to = history.contacts[k + 1];
    const GroundState start{from.time, from.place.position_m, from.velocity_out_m_s};
    const std::optional<Flight> aimed = aim(model, start, to.time, to.place.position_m, path_aim_m);
    const bool is_same_hop = aimed && (aimed->start.velocity_m_s - start.velocity_m_s).norm() <
                                          0.1 * start.velocity_m_s.norm();
    history.hops.push_back(is_same_hop ? *aimed : fly_through(model, start, to.time - from.time));
  }
}

// Returns the posterior, and sets `of_flight` to what the flight alone says.
Eigen::ArrayXd follow_flight(const FlightModel& model, std::span<const KnownContact> contacts,
                             std::span<const Fix> fixes, const Eigen::ArrayXd& ground,
                             const LocateOptions& options, Location& location,
                             Eigen::ArrayXd& of_flight) {
  const NearField field =
      options.field ? *options.field : NearField(model, contacts.front().time.value_or(Epoch()));
  const PathModel paths_model(field, contacts, fixes);
  const Settling settling(field, location.facets, ground);
  Accounts accounts(paths_model, settling, location.facets, ground, options);
  Eigen::ArrayXd posterior = accounts.weigh(location, of_flight);
  const std::vector<BouncePath> paths = accounts.paths();
  if (paths.empty() || location.chance_flight_unknown > 0.5) return posterior;
  for (const BouncePath& path : paths)
    location.paths.push_back(history_of(path, paths_model.epoch(), model.surface.mesh()));
  location.likeliest = history_of(likeliest_path(accounts.likeliest_model(), settling, paths),
                                  paths_model.epoch(), model.surface.mesh());
  add_hops(model, *location.likeliest);
  return posterior;
}

}  // namespace

Location locate_lander(const FlightModel& model, std::span<const KnownContact> contacts,
                       std::span<const Fix> fixes, const SiteScenario& ground,
                       const LocateOptions& options) {
  if (!(options.particles >= 20 && options.most_rounds > 0 && options.wrong_chance > 0 &&
        options.wrong_chance < 1))
    throw InputError(
        "expected 20 particles or more, a round or more, and a chance of a wrong entry between 0 "
        "and 1");
  Location location{.facets = facets_to_search(ground, model.surface.mesh())};
  std::vector<Location::Facet>& facets = location.facets;
  const GroundLikelihood likelihood =
      ground_likelihood(ground, model.surface, facets, options.wrong_chance);
  if (contacts.empty() && likelihood.entries.empty())
    throw InputError(ground.file,
                     "there is no evidence: add a release, contacts, links, light or ranges");

  Eigen::ArrayXd areas_m2(facets.size());
  std::ranges::transform(facets, areas_m2.begin(), &Location::Facet::area_m2);
  Eigen::ArrayXd of_flight = areas_m2;
  Eigen::ArrayXd posterior =
      contacts.empty()
          ? (areas_m2 * likelihood.of_all).eval()
          : follow_flight(model, contacts, fixes, likelihood.of_all, options, location, of_flight);
  if (!(posterior.sum() > 0)) return {"no facet of the search area is possible"};
  posterior /= posterior.sum();
  const Eigen::ArrayXd levels = levels_of(facets, posterior);
  for (Eigen::Index k = 0; k < posterior.size(); ++k) {
    facets[k].probability = posterior(k);
    facets[k].level = levels(k);
  }
  location.modes = modes_of(facets, model.surface,
                            mode_gap_in_edges * median_edge_length_m(model.surface.mesh()));

  if (!contacts.empty() && !likelihood.entries.empty()) {
    location.flight_area_m2 = area_of_95_m2(facets, of_flight);
    location.ground_area_m2 = area_of_95_m2(facets, areas_m2 * likelihood.of_all);
  }
  for (const auto& [name, without, wrong] : likelihood.entries)
    location.entries.push_back({name, (posterior * wrong.cast<double>()).sum(),
                                area_of_95_m2(facets, of_flight * without.cast<double>())});
  for (const Location::Entry& range : wrong_ranges(ground, model.surface, location))
    location.entries.push_back(range);
  return location;
}

}  // namespace cometnav
