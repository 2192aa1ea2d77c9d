#include "lost/part_of_body.hpp"

#include <algorithm>

#include <tbb/parallel_for.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/internal/robust_loss.hpp"

#include "features/matching.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int feature_view_directions = 56;
constexpr int feature_view_px = 256;
constexpr int feature_chart_px = 200;
constexpr std::size_t least_likeness_matches = 3;
constexpr double likeness_sigma = 0.5;  // in radians, fields, and as a share of the range
constexpr double supporting_miss_px = 4;
constexpr double distinct_feature_guess_rad = radians(10);

// By least squares, in closed form.
Likeness likeness_of(std::span<const FeatureMatch> matches, std::span<const Feature> in_chart,
                     std::span<const Feature> in_view) {
  Likeness likeness{Eigen::Vector2d::Zero(), Eigen::Vector2d::Zero()};
  for (const auto& [i, j] : matches) {
    likeness.in_chart += in_chart[i].pixel.cast<double>() / static_cast<double>(matches.size());
    likeness.in_view += in_view[j].pixel.cast<double>() / static_cast<double>(matches.size());
  }
  double squares_px2 = 0;
  for (const auto& [i, j] : matches) {
    const Eigen::Vector2d to = in_chart[i].pixel.cast<double>() - likeness.in_chart;
    const Eigen::Vector2d from = in_view[j].pixel.cast<double>() - likeness.in_view;
    likeness.factor += std::complex(to.x(), to.y()) * std::complex(from.x(), -from.y());
    squares_px2 += from.squaredNorm();
  }
  likeness.factor /= squares_px2;
  return likeness;
}

struct GroundMatch {
  Eigen::Vector3d point_m;
  Eigen::Vector2d pixel;  // of the chart
};

Eigen::Vector2d miss_of(const GroundMatch& match, const Camera& camera, const Pose& pose) {
  return match.pixel -
         camera.project(pose.to_camera(match.point_m)).value_or(Eigen::Vector2d(-1e4, 0));
}

// A likeness knows nothing of the tilt between the two views. The depths of the matches give it.
Pose fitted_to(std::span<const GroundMatch> matches, const Camera& camera, Pose pose,
               const Eigen::Vector3d& pivot_m) {
  for (const double scale_px : {8, 3}) {
    const auto moved = [&](const Eigen::VectorXd& x) {
      return moved_about(pose, pivot_m, camera.width * camera.pixel_angle_rad() * x.head<2>(), x(2),
                         x.tail<3>());
    };
    NumericProblem problem(Eigen::VectorXd::Zero(6), [&](const Eigen::VectorXd& x) {
      const Pose trial = moved(x);
      Eigen::VectorXd residuals(2 * matches.size() + 6);
      for (Eigen::Index k = 0; k < std::ssize(matches); ++k) {
        const Eigen::Vector2d miss_px = miss_of(matches[k], camera, trial);
        residuals.segment<2>(2 * k) = miss_px / internal::cauchy_sigma(scale_px, miss_px.norm(), 1);
      }
      residuals.tail<6>() = x / likeness_sigma;
      return residuals;
    });
    DampedSolver(6).minimise(problem, {.max_iterations = 15, .cost_tolerance = 1e-3});
    pose = moved(problem.estimate());
  }
  return pose;
}

}  // namespace

std::vector<FeatureView> feature_views(const Terrain& terrain, const Reflectance& reflectance,
                                       std::span<const Eigen::Vector3d> suns) {
  std::vector<FeatureView> all;
  for (const Eigen::Vector3d& sun : suns) {
    for (const View& view : distant_views(terrain, sun, feature_view_directions, feature_view_px))
      all.push_back({view});
  }
  tbb::parallel_for(std::size_t{0}, all.size(), [&](std::size_t k) {
    all[k].features =
        detect_features(render_toned(terrain, all[k].view, reflectance), {.most_zoom = 1.25});
  });
  return all;
}

std::vector<Guess> guess_from_features(const Terrain& terrain, std::span<const FeatureView> views,
                                       const LitPart& lit, std::size_t most) {
  const Chart chart = lit.chart(feature_chart_px);
  const std::vector<Feature> seen = detect_features(chart.pixels, {.most_zoom = 1.5});
  std::vector<Guess> guesses(views.size());
  std::vector<std::vector<GroundMatch>> grounded(views.size());
  tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
    const auto& [view, features] = views[k];
    const std::vector<FeatureMatch> matches =
        coherent_matches(match_descriptors(seen, features), seen, features);
    if (matches.size() < least_likeness_matches) return;
    const Likeness likeness = likeness_of(matches, seen, features);
    if (!(std::abs(likeness.factor) > 0)) return;
    for (const auto& [i, j] : matches) {
      grounded[k].push_back({pivot_at_m(terrain, view, features[j].pixel.cast<double>()),
                             seen[i].pixel.cast<double>()});
    }
    guesses[k] = {
        fitted_to(grounded[k], chart.camera, pose_from(terrain, view, likeness, chart.camera),
                  pivot_at_m(terrain, view, likeness.in_view)),
        view.towards_sun};
  });
  // The matches of every view vouch for a true pose, and then sharpen it.
  tbb::parallel_for(std::size_t{0}, views.size(), [&](std::size_t k) {
    if (grounded[k].empty()) return;
    Guess& guess = guesses[k];
    std::vector<GroundMatch> supporting;
    for (const std::vector<GroundMatch>& matches : grounded) {
      std::ranges::copy_if(matches, std::back_inserter(supporting), [&](const GroundMatch& match) {
        return miss_of(match, chart.camera, guess.pose).norm() < 2 * supporting_miss_px;
      });
    }
    if (supporting.size() < least_likeness_matches) return;
    guess.pose = fitted_to(supporting, chart.camera, guess.pose, supporting.front().point_m);
    for (const GroundMatch& match : supporting) {
      guess.score += internal::tukey_weight(miss_of(match, chart.camera, guess.pose).squaredNorm(),
                                            supporting_miss_px * supporting_miss_px);
    }
  });
  return best_distinct(std::move(guesses), most, distinct_feature_guess_rad);
}

}  // namespace landmarks
}  // namespace cometnav
