// The regions and the modes of a probability over facets.
#pragma once

#include <span>
#include <vector>

#include "cometnav/lander/locate.hpp"

namespace cometnav {
inline namespace lander {

/// Location::Facet::level, for probabilities that need not sum to one.
Eigen::ArrayXd levels_of(std::span<const Location::Facet> facets,
                         const Eigen::ArrayXd& probabilities);

double area_of_95_m2(std::span<const Location::Facet> facets, const Eigen::ArrayXd& probabilities);

/// Parts of the region that are nearer than `least_gap_m` are one.
std::vector<Location::Mode> modes_of(std::span<const Location::Facet> facets,
                                     const RayCaster& surface, double least_gap_m);

}  // namespace lander
}  // namespace cometnav
