#include "locate/regions.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace cometnav {
inline namespace lander {

Eigen::ArrayXd levels_of(std::span<const Location::Facet> facets,
                         const Eigen::ArrayXd& probabilities) {
  std::vector<Eigen::Index> order(facets.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](Eigen::Index k) { return probabilities(k) / facets[k].area_m2; });
  Eigen::ArrayXd levels = Eigen::ArrayXd::Ones(probabilities.size());
  const double total = probabilities.sum();
  double likelier = 0;
  for (const Eigen::Index k : order) {
    if (!(probabilities(k) > 0)) break;
    levels(k) = likelier / total;
    likelier += probabilities(k);
  }
  return levels;
}

double area_of_95_m2(std::span<const Location::Facet> facets, const Eigen::ArrayXd& probabilities) {
  const Eigen::ArrayXd levels = levels_of(facets, probabilities);
  double area_m2 = 0;
  for (Eigen::Index k = 0; k < levels.size(); ++k)
    area_m2 += levels(k) < 0.95 ? facets[k].area_m2 : 0;
  return area_m2;
}

// Each mode grows from its peak, which is the likeliest facet that no earlier one has taken.
std::vector<Location::Mode> modes_of(std::span<const Location::Facet> facets,
                                     const RayCaster& surface, double least_gap_m) {
  constexpr double least_mode_probability = 0.005;
  std::vector<const Location::Facet*> region;
  std::map<std::uint32_t, const Location::Facet*> free;
  for (const Location::Facet& facet : facets) {
    if (facet.level < 0.95) free[facet.face] = region.emplace_back(&facet);
  }
  std::ranges::stable_sort(region, {}, &Location::Facet::level);
  std::vector<Location::Mode> modes;
  for (const Location::Facet* peak : region) {
    if (free.erase(peak->face) == 0) continue;
    Location::Mode mode{.peak_m = peak->centre_m};
    for (std::vector<const Location::Facet*> open{peak}; !open.empty();) {
      const Location::Facet& facet = *open.back();
      open.pop_back();
      mode.probability += facet.probability;
      mode.area_m2 += facet.area_m2;
      surface.visit_faces_near(facet.centre_m, least_gap_m, [&](std::uint32_t face) {
        const auto near = free.find(face);
        if (near != free.end() && (near->second->centre_m - facet.centre_m).norm() < least_gap_m)
          open.push_back(free.extract(near).mapped());
        return least_gap_m;
      });
    }
    if (mode.probability >= least_mode_probability || modes.empty()) modes.push_back(mode);
  }
  std::ranges::stable_sort(modes, std::greater(), &Location::Mode::probability);
  return modes;
}

}  // namespace lander

double Location::area_m2(double share) const {
  double sum_m2 = 0;
  for (const Facet& facet : facets) sum_m2 += facet.level < share ? facet.area_m2 : 0;
  return sum_m2;
}

}  // namespace cometnav
