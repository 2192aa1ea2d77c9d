#include "locate/ground_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include <tbb/parallel_for.h>

#include "locate/ground_entries.hpp"
#include "locate/horizons.hpp"
#include "locate/range_fit.hpp"

namespace cometnav {
inline namespace lander {
namespace {

using Draws = Horizons::Draws;

// How well it holds under each horizon, from 0 to 1.
Draws agreement_with(const GroundEntry& entry, const Sky& sky, const Horizons& horizons,
                     const Horizons::Standpoint& standpoint) {
  using Kind = GroundEntry::Kind;
  if (entry.is_impossible) return Draws::Zero();
  const bool is_throughout = entry.kind == Kind::seen || entry.kind == Kind::hidden;
  Draws holds = Draws::Constant(is_throughout ? 1 : 0);
  Draws before = Draws::Zero();
  for (const auto& [target_m, weight] : entry.samples) {
    const Draws seen = entry.is_link && !sky.antennas_meet(standpoint.eye_m, target_m)
                           ? Draws::Zero()
                           : horizons.in_sight(standpoint, target_m);
    const Draws now =
        entry.kind == Kind::hidden || entry.kind == Kind::rises ? (1 - seen).eval() : seen;
    if (is_throughout) {
      holds = holds.min(now);
      if (holds.maxCoeff() == 0) break;
    } else if (entry.kind == Kind::lit_for) {
      holds += now / static_cast<float>(entry.samples.size());
    } else {
      holds = (holds + static_cast<float>(weight) * (before - now).max(0)).min(1);
      before = now;
    }
  }
  if (entry.kind != Kind::lit_for) return holds;
  return (-((holds - static_cast<float>(entry.share)) / static_cast<float>(entry.sigma)).square() /
          2)
      .exp();
}

Eigen::ArrayXd scaled_from_logs(const Eigen::ArrayXd& logs) {
  return (logs - logs.maxCoeff()).exp();
}

}  // namespace

// The entries share their horizon, so their product is taken under each before the mean.
GroundLikelihood ground_likelihood(const SiteScenario& scenario, const RayCaster& surface,
                                   std::span<const Location::Facet> facets, double wrong_chance) {
  const Sky sky(scenario, surface);
  const std::vector<GroundEntry> entries = ground_entries(scenario, sky);
  const Horizons horizons(surface, scenario.roughness, scenario.height_m);
  const RangeFit ranges(scenario, sky, median_edge_length_m(surface.mesh()));
  const Eigen::Index count = std::ssize(facets);
  GroundLikelihood ground;
  for (const GroundEntry& entry : entries)
    ground.entries.push_back({entry.name, Eigen::ArrayXf(count), Eigen::ArrayXf(count)});
  Eigen::ArrayXd of_sky(count);
  Eigen::ArrayXd of_ranges(count);
  tbb::parallel_for(Eigen::Index{0}, count, [&](Eigen::Index facet) {
    const Horizons::Standpoint standpoint = horizons.on(facets[facet].face);
    std::vector<Draws> factors;
    Draws product = Draws::Ones();
    double log_scale = 0;
    for (const GroundEntry& entry : entries) {
      const auto if_wrong = static_cast<float>(wrong_chance * entry.chance_by_luck);
      product *= factors.emplace_back(static_cast<float>(1 - wrong_chance) *
                                          agreement_with(entry, sky, horizons, standpoint) +
                                      if_wrong);
      log_scale += std::log(product.maxCoeff());
      product /= product.maxCoeff();
    }
    of_sky(facet) = log_scale + std::log(product.mean());
    const Eigen::Vector3d normal = standpoint.local_from_body.row(2);
    of_ranges(facet) =
        ranges.at(facets[facet].centre_m + scenario.height_m * normal, normal).log_likelihood;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const float gain = (product / factors[k]).sum() / product.sum();
      ground.entries[k].without(facet) = gain;
      ground.entries[k].wrong(facet) =
          static_cast<float>(wrong_chance * entries[k].chance_by_luck) * gain;
    }
  });
  ground.of_all = scaled_from_logs(of_sky + of_ranges);
  for (GroundLikelihood::Entry& entry : ground.entries)
    entry.without *= ground.of_all.cast<float>();
  if (!scenario.ranges.empty())
    ground.entries.push_back(
        {"ranges", scaled_from_logs(of_sky).cast<float>(), Eigen::ArrayXf::Zero(count)});
  return ground;
}

std::vector<Location::Entry> wrong_ranges(const SiteScenario& scenario, const RayCaster& surface,
                                          const Location& location) {
  const RangeFit ranges(scenario, Sky(scenario, surface), median_edge_length_m(surface.mesh()));
  std::vector<double> chances(scenario.ranges.size());
  for (const Location::Facet& facet : location.facets) {
    if (facet.level > 0.999) continue;
    const Eigen::Vector3d normal = surface.mesh().area_vector_m2(facet.face).normalized();
    for (const std::size_t outlier :
         ranges.at(facet.centre_m + scenario.height_m * normal, normal).outliers)
      chances[outlier] += facet.probability;
  }
  std::vector<Location::Entry> wrong;
  for (std::size_t k = 0; k < chances.size(); ++k) {
    if (chances[k] > 0.5)
      wrong.push_back({"range at " + scenario.ranges[k].time.iso(TimeScale::utc, 0), chances[k],
                       location.area_m2(0.95)});
  }
  return wrong;
}

}  // namespace lander
}  // namespace cometnav
