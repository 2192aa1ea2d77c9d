#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include <tbb/parallel_for.h>

#include "cometnav/lander/locate.hpp"

#include "site/sky.hpp"

namespace cometnav {
namespace {

constexpr int search_places = 1000;
constexpr std::size_t places_an_aim = 8;

// Equally likely, by systematic resampling.
std::vector<Eigen::Vector3d> likely_places_m(const Location& location, const Mesh& mesh,
                                             double height_m) {
  std::vector<Eigen::Vector3d> places_m;
  double ahead = 0.5 / search_places;
  for (const Location::Facet& facet : location.facets) {
    for (ahead -= facet.probability; ahead < 0; ahead += 1.0 / search_places)
      places_m.emplace_back(facet.centre_m +
                            height_m * mesh.area_vector_m2(facet.face).normalized());
  }
  return places_m;
}

// The entropy of the outcome, less that of its noise: a bin is as wide as a box with the entropy of
// the range's error.
double bits_of_range(const std::vector<double>& ranges_m, double count, double sigma_m) {
  std::map<double, double> shares{{-1, 1 - static_cast<double>(ranges_m.size()) / count}};
  for (const double range_m : ranges_m)
    shares[std::floor(range_m / (std::sqrt(2 * std::numbers::pi * std::numbers::e) * sigma_m))] +=
        1 / count;
  double bits = 0;
  for (const auto& [bin, share] : shares) bits -= share > 0 ? share * std::log2(share) : 0;
  return bits;
}

}  // namespace

std::vector<SearchChance> search_chances(const Location& location, const SiteScenario& scenario,
                                         const RayCaster& surface, const Interval& span,
                                         const SearchOptions& options) {
  const Sky sky(scenario, surface);
  const std::vector<Eigen::Vector3d> places_m =
      likely_places_m(location, surface.mesh(), scenario.height_m);
  const auto count = static_cast<double>(places_m.size());
  std::vector<SearchChance> chances(places_m.empty() ? 0 : std::max(options.times, 0));
  tbb::parallel_for(std::size_t{0}, chances.size(), [&](std::size_t k) {
    SearchChance& chance = chances[k];
    chance.time =
        span.start + (span.end - span.start) * (static_cast<double>(k) + 0.5) / options.times;
    const Eigen::Vector3d orbiter_m = sky.orbiter_m(chance.time);
    const Eigen::Vector3d sun_m = scenario.sun ? sky.sun_m(chance.time) : Eigen::Vector3d::Zero();
    std::vector<double> ranges_m;
    std::vector<Eigen::Vector3d> lit_m;
    std::vector<Eigen::Vector3d> ways;
    for (const Eigen::Vector3d& place_m : places_m) {
      if (!sky.in_sight(place_m, orbiter_m)) continue;
      ranges_m.push_back((orbiter_m - place_m).norm());
      if (scenario.sun && sky.in_sight(place_m, sun_m))
        ways.emplace_back((lit_m.emplace_back(place_m) - orbiter_m).normalized());
    }
    chance.range_bits = bits_of_range(ranges_m, count, options.range_sigma_m);
    for (std::size_t aim = 0; aim < ways.size(); aim += places_an_aim) {
      const double least_cosine = std::cos(options.field_rad / 2);
      const auto inside = std::ranges::count_if(
          ways, [&](const Eigen::Vector3d& way) { return way.dot(ways[aim]) > least_cosine; });
      if (static_cast<double>(inside) / count <= chance.chance_in_image) continue;
      chance.chance_in_image = static_cast<double>(inside) / count;
      chance.aim_m = lit_m[aim];
      chance.range_m = (lit_m[aim] - orbiter_m).norm();
    }
  });
  return chances;
}

}  // namespace cometnav
