// Seeded trials: the squared error of a state, in its own covariance, must average one a component.
#include <Eigen/Cholesky>
#include <gtest/gtest.h>

#include "odcore/orbit_scene.hpp"

namespace cometnav::test {
namespace {

constexpr int orbit_trials = 120;
// Three standard deviations of the mean of that many chi-squares of six degrees, over six.
constexpr double trial_tolerance = 0.16;

struct Consistency {
  double filter = 0;
  double consider = 0;

  void add(const OrbitScene& scene, const OrbitSolution& solution, double hours) {
    const OrbitPoint& point = point_at(solution, OrbitScene::at(hours * 3600));
    const Vector6d error = state_of(point) - scene.state(point.time);
    filter += error.dot(point.filter_covariance.llt().solve(error)) / (6 * orbit_trials);
    consider += error.dot(point.covariance.llt().solve(error)) / (6 * orbit_trials);
  }
};

TEST(OrbitMonteCarlo, TheFilterCovarianceHoldsInTheDataAndInThePrediction) {
  internal::Random dice(1000);
  Consistency within;
  Consistency predicted;
  for (int trial = 0; trial < orbit_trials; ++trial) {
    std::vector<double> pushes_m_s2{5e-9 * dice.normal()};
    while (pushes_m_s2.size() < 12)
      pushes_m_s2.push_back(std::exp(-0.5) * pushes_m_s2.back() +
                            5e-9 * std::sqrt(1 - std::exp(-1)) * dice.normal());
    OrbitScene scene({.gm_m3_s2 = 666 + dice.normal(),
                      .radial_m_s2 =
                          [&](double time_s) {
                            return pushes_m_s2.at(static_cast<std::size_t>(time_s / 21'600));
                          }},
                     trial, 36);
    OrbitRun run = scene.run();
    run.measurements = {scene.images({.pointing_sigma_rad = 1e-4})};
    run.unknowns.gm = solved(1);
    run.unknowns.acceleration = {
        .role = Role::solved,
        .batches = Batches{{.correlation_s = 43'200}, 21'600, {}, {5e-9, 0, 0}}};
    run.unknowns.pointing_sigma_rad.setConstant(1e-4);
    run.arcs.length_s = 20 * 3600;
    run.prediction_s = 24 * 3600;
    const OrbitSolution solution = determine_orbit(run);
    within.add(scene, solution, 12);
    predicted.add(scene, solution, 60);
  }
  EXPECT_NEAR(within.filter, 1, trial_tolerance);
  EXPECT_NEAR(predicted.filter, 1, trial_tolerance);
}

TEST(OrbitMonteCarlo, TheConsiderCovarianceHoldsWhereTheFiltersDoesNot) {
  internal::Random dice(2000);
  Consistency found;
  for (int trial = 0; trial < orbit_trials; ++trial) {
    OrbitScene scene({.gm_m3_s2 = 666 + 0.5 * dice.normal()}, trial, 36);
    OrbitRun run = scene.run();
    run.measurements = {scene.images({.alignment_rad = 2e-4 * dice.normal_vector()})};
    run.unknowns.gm = {Role::considered, {0.5}};
    run.unknowns.alignment = {Role::considered, {2e-4}};
    found.add(scene, determine_orbit(run), 36);
  }
  EXPECT_NEAR(found.consider, 1, trial_tolerance);
  EXPECT_GT(found.filter, 10);
}

TEST(OrbitMonteCarlo, ErrorsSharedWithinAnImageDoNotMakeItOptimistic) {
  Consistency allowed_for;
  Consistency ignored;
  for (int trial = 0; trial < orbit_trials; ++trial) {
    OrbitScene scene({}, trial, 36);
    OrbitRun run = scene.run();
    run.measurements = {scene.images({.shared = 0.3})};
    allowed_for.add(scene, determine_orbit(run), 18);
    run.measurements[0].image_correlation = 0;
    ignored.add(scene, determine_orbit(run), 18);
  }
  EXPECT_NEAR(allowed_for.filter, 1, trial_tolerance);
  EXPECT_GT(ignored.filter, 5);
}

}  // namespace
}  // namespace cometnav::test
