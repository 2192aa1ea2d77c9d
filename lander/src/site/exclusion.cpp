#include "cometnav/lander/exclusion.hpp"

#include <algorithm>

#include <tbb/parallel_for.h>

#include "cometnav/shape/contact.hpp"

#include "site/evidence.hpp"

namespace cometnav {
namespace {

ExclusionMap::Candidate score_site(const NamedSite& site, const ExclusionMap& map,
                                   const Evidence& evidence, const Sky& sky,
                                   const SurfaceContact& place, double height_m) {
  ExclusionMap::Candidate candidate{
      .site = site, .place_m = place.position_m, .score = 1, .to_allowed_m = INFINITY};
  const Eigen::Vector3d eye_m = place.position_m + height_m * place.normal;
  for (std::size_t layer = 0; layer < evidence.size(); ++layer) {
    const auto failed = std::ranges::count_if(
        evidence[layer], [&](const Probe& probe) { return !probe.holds_at(sky, eye_m); });
    candidate.excluded_by[layer] = failed > 0;
    candidate.shares[layer] =
        failed > 0 ? 1 - static_cast<double>(failed) / static_cast<double>(evidence[layer].size())
                   : 1;
    candidate.score *= candidate.shares[layer];
  }
  for (const ExclusionMap::Facet& facet : map.facets) {
    if (facet.excluded_by.any()) continue;
    candidate.to_allowed_m =
        std::min(candidate.to_allowed_m, (facet.centre_m - place.position_m).norm());
  }
  return candidate;
}

}  // namespace

std::string_view name_of(Layer layer) {
  return std::array{"daylight", "darkness", "panels", "radio", "ranging", "horizon"}.at(
      static_cast<std::size_t>(layer));
}

bool has_ground_evidence(const SiteScenario& scenario) {
  return !scenario.daylight.empty() || !scenario.darkness.empty() ||
         !scenario.link_windows.empty() || !scenario.ranges.empty() ||
         !scenario.horizon_events.empty() ||
         std::ranges::any_of(scenario.panels,
                             [](const Panel& panel) { return !panel.lit.empty(); });
}

ExclusionMap map_exclusions(const SiteScenario& scenario, const RayCaster& surface,
                            const ExclusionOptions& options) {
  if (!(options.step_s > 0 && options.light_margin_s >= 0 && options.link_margin_s >= 0)) {
    throw InputError("the step must be above zero, and the margins zero or more");
  }
  const Sky sky(scenario, surface);
  const Evidence evidence = gather_evidence(scenario, sky, options);
  ExclusionMap map{.facets = facets_within(scenario, surface.mesh())};
  for (std::size_t layer = 0; layer < evidence.size(); ++layer)
    map.layers[layer] = !evidence[layer].empty();
  if (map.layers.none()) {
    throw InputError(
        scenario.file,
        "there is no evidence to map: add daylight, darkness, link_windows, link_losses, ranges, "
        "or lit and dark panels");
  }

  tbb::parallel_for(std::size_t{0}, map.facets.size(), [&](std::size_t k) {
    ExclusionMap::Facet& facet = map.facets[k];
    const Eigen::Vector3d eye_m =
        facet.centre_m + scenario.height_m * surface.mesh().area_vector_m2(facet.face).normalized();
    for (std::size_t layer = 0; layer < evidence.size(); ++layer) {
      facet.excluded_by[layer] = !std::ranges::all_of(
          evidence[layer], [&](const Probe& probe) { return probe.holds_at(sky, eye_m); });
    }
  });
  for (const NamedSite& site : scenario.candidates) {
    map.candidates.push_back(score_site(
        site, map, evidence, sky, nearest_surface(surface, site.position_m), scenario.height_m));
  }
  std::ranges::stable_sort(map.candidates, {}, [](const ExclusionMap::Candidate& one) {
    return std::pair(-one.score, one.to_allowed_m);
  });
  return map;
}

}  // namespace cometnav
