#include "lost/search.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"

#include "lost/chart_fit.hpp"
#include "surface/sphere_points.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int directions_under_one_sun = 500;
constexpr int directions_under_each_sun = 200;
constexpr int polar_suns = 40;
constexpr int feature_suns = 14;
constexpr std::size_t whole_body_guesses = 10;
constexpr std::size_t feature_guesses = 4;
constexpr int sun_directions = 120;

struct RefiningStage {
  int side_px;
  int most_steps;
  double margin;  // a guess that scores this much less than the best is dropped
  std::size_t most_kept;
};
constexpr auto refining_stages = std::to_array<RefiningStage>({{40, 6, 0.04, 4}, {90, 4, 0.03, 2}});
constexpr double same_guess_rad = radians(8);
constexpr double least_guess_score = 0.55;

}  // namespace

std::vector<Guess> LostSearch::refined(std::vector<Guess> guesses, const LitPart& lit,
                                       bool free_sun) const {
  for (const RefiningStage& stage : refining_stages) {
    if (guesses.empty()) break;
    const ChartFit fit(terrain_, reflectance_, lit.chart(stage.side_px));
    tbb::parallel_for(std::size_t{0}, guesses.size(), [&](std::size_t k) {
      guesses[k] = fit.refine(guesses[k], {.sun = free_sun}, stage.most_steps);
    });
    guesses = best_distinct(std::move(guesses), stage.most_kept, same_guess_rad);
    const double least =
        guesses.empty() ? 0 : std::max(least_guess_score, guesses.front().score - stage.margin);
    std::erase_if(guesses, [least](const Guess& guess) { return guess.score < least; });
  }
  return guesses;
}

std::vector<Guess> LostSearch::by_whole_body(
    const LitPart& lit, const std::optional<Eigen::Vector3d>& towards_sun) const {
  std::vector<PolarView> own;
  if (towards_sun) {
    own = polar_views(terrain_, reflectance_, {&*towards_sun, 1}, directions_under_one_sun);
  } else {
    tbb::collaborative_call_once(polar_views_made_, [this] {
      polar_views_ =
          polar_views(terrain_, reflectance_, sphere_points(polar_suns), directions_under_each_sun);
    });
  }
  return refined(
      guess_from_whole_body(terrain_, towards_sun ? own : polar_views_, lit, whole_body_guesses),
      lit, !towards_sun);
}

std::vector<Guess> LostSearch::by_features(
    const LitPart& lit, const std::optional<Eigen::Vector3d>& towards_sun) const {
  std::vector<FeatureView> own;
  if (towards_sun) {
    own = feature_views(terrain_, reflectance_, {&*towards_sun, 1});
  } else {
    tbb::collaborative_call_once(feature_views_made_, [this] {
      feature_views_ = feature_views(terrain_, reflectance_, sphere_points(feature_suns));
    });
  }
  return refined(
      guess_from_features(terrain_, towards_sun ? own : feature_views_, lit, feature_guesses), lit,
      !towards_sun);
}

Eigen::Vector3d LostSearch::fit_sun(const LitPart& lit, const Pose& pose) const {
  const ChartFit coarse(terrain_, reflectance_, lit.chart(refining_stages.front().side_px));
  Guess best{pose, -pose.camera_from_body.row(2)};
  for (const Eigen::Vector3d& sun : sphere_points(sun_directions)) {
    const double score = coarse.score({pose, sun});
    if (score > best.score) best = {pose, sun, score};
  }
  best = coarse.refine(best, {.pose = false, .sun = true}, 6);
  return ChartFit(terrain_, reflectance_, lit.chart(2 * refining_stages.back().side_px))
      .refine(best, {.pose = false, .sun = true}, 4)
      .towards_sun;
}

}  // namespace landmarks
}  // namespace cometnav
