#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "choice/arrival.hpp"
#include "site/evidence.hpp"

namespace cometnav {
namespace {

constexpr double usual_ellipse_in_radii = 0.1;
constexpr double usual_release_in_radii = 5;
constexpr double patches_across_an_ellipse = 5;
constexpr int ranking_samples_a_turn = 36;
constexpr int most_ranking_samples = 200;
constexpr int tilted_arrivals = 4;

// Neighbouring facets that look about the same way, summed.
struct GroundPatch {
  std::size_t facet = 0;  // that stands for all
  double area_m2 = 0;
  Eigen::Vector3d moment_m3 = Eigen::Vector3d::Zero();
  Eigen::Vector3d outward_m2 = Eigen::Vector3d::Zero();
  double slope_rad_m2 = 0;
  double good_m2 = 0;

  Eigen::Vector3d centre_m() const { return moment_m3 / area_m2; }
  void add(const GroundPatch& other) {
    area_m2 += other.area_m2;
    moment_m3 += other.moment_m3;
    outward_m2 += other.outward_m2;
    slope_rad_m2 += other.slope_rad_m2;
    good_m2 += other.good_m2;
  }
};

using CubeIndex = std::array<long, 4>;

CubeIndex cube_of(const Eigen::Vector3d& point_m, double side_m) {
  return {std::lround(point_m.x() / side_m), std::lround(point_m.y() / side_m),
          std::lround(point_m.z() / side_m), 0};
}

// Steps of the golden ratio keep the samples from falling at the same hours of every turn.
void measure_facets(const FlightModel& model, const SiteScenario& scenario, const Interval& span,
                    std::vector<SiteRanking::Facet>& facets) {
  const Sky sky(scenario, model.surface);
  const double turns = (span.end - span.start) / rotation_period_s(model.rotation, span.start);
  const int samples = static_cast<int>(std::clamp<double>(
      turns * ranking_samples_a_turn, ranking_samples_a_turn, most_ranking_samples));
  std::vector<Eigen::Vector3d> suns_m;
  std::vector<Eigen::Vector3d> orbiters_m;
  for (int k = 0; k < samples; ++k) {
    const double within = turns * ranking_samples_a_turn > most_ranking_samples
                              ? std::fmod(k * std::numbers::phi, 1)
                              : 0.5;
    const Epoch time = span.start + (span.end - span.start) * (k + within) / samples;
    if (scenario.sun) suns_m.push_back(sky.sun_m(time));
    if (scenario.orbiter) orbiters_m.push_back(sky.orbiter_m(time));
  }
  const Eigen::Vector3d spin_rad_s = model.rotation.at(span.start).angular_velocity_rad_s;
  tbb::parallel_for(std::size_t{0}, facets.size(), [&](std::size_t k) {
    SiteRanking::Facet& facet = facets[k];
    const Eigen::Vector3d normal = model.surface.mesh().area_vector_m2(facet.face).normalized();
    const Eigen::Vector3d down = model.gravity->at(facet.centre_m).acceleration_m_s2 -
                                 spin_rad_s.cross(spin_rad_s.cross(facet.centre_m));
    facet.slope_rad = std::atan2(normal.cross(down).norm(), -normal.dot(down));
    const Eigen::Vector3d eye_m = facet.centre_m + scenario.height_m * normal;
    const auto share_seen = [&](const std::vector<Eigen::Vector3d>& targets_m, bool is_link) {
      const auto seen = std::ranges::count_if(targets_m, [&](const Eigen::Vector3d& target_m) {
        return normal.dot(target_m - eye_m) > 0 &&
               (!is_link || sky.antennas_meet(eye_m, target_m, normal)) &&
               sky.in_sight(eye_m, target_m);
      });
      return targets_m.empty() ? NAN : static_cast<double>(seen) / samples;
    };
    facet.daylight_share = share_seen(suns_m, false);
    facet.link_share = share_seen(orbiters_m, true);
  });
}

std::vector<GroundPatch> gather_patches(const Mesh& mesh, const SiteRanking& ranking,
                                        const SiteOptions& options,
                                        std::vector<std::size_t>& patch_of) {
  std::map<CubeIndex, std::size_t> known;
  std::vector<GroundPatch> patches;
  for (const SiteRanking::Facet& facet : ranking.facets) {
    const Eigen::Vector3d outward_m2 = mesh.area_vector_m2(facet.face);
    const double area_m2 = outward_m2.norm();
    Eigen::Index axis = 0;
    outward_m2.cwiseAbs().maxCoeff(&axis);
    CubeIndex cube = cube_of(facet.centre_m, ranking.ellipse_m / patches_across_an_ellipse);
    cube[3] = outward_m2(axis) > 0 ? axis : axis + 3;
    const auto [entry, is_new] = known.try_emplace(cube, patches.size());
    if (is_new) patches.push_back({patch_of.size()});
    const bool is_good = facet.slope_rad <= options.most_slope_rad &&
                         !(facet.daylight_share < options.least_daylight_share) &&
                         !(facet.link_share < options.least_link_share);
    patches[entry->second].add({0, area_m2, area_m2 * facet.centre_m, outward_m2,
                                area_m2 * facet.slope_rad, is_good ? area_m2 : 0});
    patch_of.push_back(entry->second);
  }
  return patches;
}

// The sum of the patches within the ellipse of each.
std::vector<GroundPatch> sums_over_ellipses(const std::vector<GroundPatch>& patches,
                                            double ellipse_m) {
  std::multimap<CubeIndex, const GroundPatch*> by_cube;
  for (const GroundPatch& patch : patches)
    by_cube.emplace(cube_of(patch.centre_m(), ellipse_m), &patch);
  std::vector<GroundPatch> sums(patches.size());
  tbb::parallel_for(std::size_t{0}, patches.size(), [&](std::size_t k) {
    const Eigen::Vector3d centre_m = patches[k].centre_m();
    const CubeIndex own = cube_of(centre_m, ellipse_m);
    for (int step = 0; step < 27; ++step) {
      const auto [first, last] = by_cube.equal_range(
          {own[0] + step % 3 - 1, own[1] + step / 3 % 3 - 1, own[2] + step / 9 - 1, 0});
      for (auto near = first; near != last; ++near) {
        if ((near->second->centre_m() - centre_m).norm() <= ellipse_m) sums[k].add(*near->second);
      }
    }
  });
  return sums;
}

// The fastest arrivals that are allowed, flown backwards: straight down, and at the greatest angle.
bool is_within_reach(const NearField& backwards, const Eigen::Vector3d& site_m,
                     const Eigen::Vector3d& normal, const SiteRanking& ranking,
                     const ArrivalLimits& limits) {
  for (int way = 0; way <= tilted_arrivals; ++way) {
    const Eigen::Vector3d aside =
        Eigen::AngleAxisd(2 * std::numbers::pi * way / tilted_arrivals, normal) *
        normal.unitOrthogonal();
    const double angle_rad = way == 0 ? 0 : limits.most_impact_rad;
    const std::array times_s{0.25 * limits.most_flight_s, 0.5 * limits.most_flight_s,
                             0.75 * limits.most_flight_s, limits.most_flight_s};
    std::array<Eigen::Vector3d, times_s.size()> path_m;
    const HopEnd end = backwards.hop(
        site_m,
        ranking.most_impact_m_s * (std::cos(angle_rad) * normal + std::sin(angle_rad) * aside),
        limits.most_flight_s, times_s, path_m);
    if (std::ranges::any_of(path_m, [&](const Eigen::Vector3d& at_m) {
          return at_m.norm() >= ranking.release_distance_m;
        }))
      return true;
    if (!backwards.escapes(end.position_m, end.velocity_m_s)) continue;
    // The rest of the way out, at the speed that it has half way.
    const double from_m = end.position_m.norm();
    const double squared_m2_s2 =
        (end.velocity_m_s + backwards.spin_rad_s().cross(end.position_m)).squaredNorm() -
        2 * backwards.gm_m3_s2() * (1 / from_m - 2 / (from_m + ranking.release_distance_m));
    if (end.duration_s + (ranking.release_distance_m - from_m) / std::sqrt(squared_m2_s2) <=
        limits.most_flight_s)
      return true;
  }
  return false;
}

void choose_best(SiteRanking& ranking, const SearchArea& area, int count) {
  std::erase_if(ranking.facets, [&area](const SiteRanking::Facet& facet) {
    return (facet.centre_m - area.centre_m).norm() > area.radius_m;
  });
  const std::vector<SiteRanking::Facet>& facets = ranking.facets;
  std::vector<std::size_t> order(facets.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&facets](std::size_t k) {
    return std::pair(-facets[k].score, facets[k].slope_rad);
  });
  for (const std::size_t k : order) {
    if (std::ssize(ranking.best) == count || facets[k].score == 0) break;
    const auto overlaps = [&](std::size_t taken) {
      return (facets[taken].centre_m - facets[k].centre_m).norm() < 2 * ranking.ellipse_m;
    };
    if (std::ranges::none_of(ranking.best, overlaps)) ranking.best.push_back(k);
  }
}

}  // namespace

SiteRanking rank_sites(const FlightModel& model, const SiteScenario& scenario, const Interval& span,
                       const SiteOptions& options) {
  if (!(span.start < span.end)) throw InputError("the span must end after it starts");
  const NearField backwards = NearField(model, span.start).reversed();
  const Mesh& mesh = model.surface.mesh();
  SiteRanking ranking{
      .ellipse_m = options.ellipse_m.value_or(usual_ellipse_in_radii * backwards.radius_m()),
      .most_impact_m_s = most_impact_of_m_s(options.arrival, model),
      .release_distance_m = options.release_distance_m.value_or(
          scenario.orbiter ? scenario.orbiter->at(span.start).position_m.norm()
                           : usual_release_in_radii * backwards.radius_m())};
  // An ellipse at the edge of the search area reaches beyond it.
  SiteScenario wider = scenario;
  wider.search_area.radius_m += ranking.ellipse_m;
  for (const ExclusionMap::Facet& facet : facets_within(wider, mesh)) {
    if (!mesh.area_vector_m2(facet.face).isZero(0))
      ranking.facets.push_back({facet.face, facet.centre_m});
  }
  measure_facets(model, scenario, span, ranking.facets);

  std::vector<std::size_t> patch_of;
  const std::vector<GroundPatch> patches = gather_patches(mesh, ranking, options, patch_of);
  const std::vector<GroundPatch> sums = sums_over_ellipses(patches, ranking.ellipse_m);
  std::vector<std::uint8_t> reachable(patches.size());
  tbb::parallel_for(std::size_t{0}, patches.size(), [&](std::size_t k) {
    reachable[k] = is_within_reach(backwards, ranking.facets[patches[k].facet].centre_m,
                                   patches[k].outward_m2.normalized(), ranking, options.arrival)
                       ? 1
                       : 0;
  });
  for (std::size_t k = 0; k < ranking.facets.size(); ++k) {
    SiteRanking::Facet& facet = ranking.facets[k];
    const GroundPatch& sum = sums[patch_of[k]];
    const double evenness = std::min(1.0, sum.outward_m2.norm() / sum.area_m2);
    facet.mean_slope_rad = sum.slope_rad_m2 / sum.area_m2;
    facet.roughness_rad = std::acos(evenness);
    facet.good_share = sum.good_m2 / sum.area_m2;
    facet.is_reachable = reachable[patch_of[k]] != 0;
    facet.score = facet.is_reachable ? facet.good_share * evenness : 0;
  }
  choose_best(ranking, scenario.search_area, options.sites);
  return ranking;
}

}  // namespace cometnav
