// How well each facet of the search area fits the evidence on the ground.
#pragma once

#include <string>
#include <vector>

#include "cometnav/lander/locate.hpp"

namespace cometnav {
inline namespace lander {

struct GroundLikelihood {
  struct Entry {
    std::string name;
    Eigen::ArrayXf without;  ///< The likelihood with this entry left out, on a scale of its own.
    Eigen::ArrayXf wrong;    ///< The chance that it is wrong, were the lander there.
  };
  /// Each array has a value for each facet. The greatest of this one is 1.
  Eigen::ArrayXd of_all;
  std::vector<Entry> entries;
};

/// Throws InputError.
GroundLikelihood ground_likelihood(const SiteScenario& scenario, const RayCaster& surface,
                                   std::span<const Location::Facet> facets, double wrong_chance);

/// The ranges that are likelier wrong than right, under the facets' probabilities.
std::vector<Location::Entry> wrong_ranges(const SiteScenario& scenario, const RayCaster& surface,
                                          const Location& location);

}  // namespace lander
}  // namespace cometnav
