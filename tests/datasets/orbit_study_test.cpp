#include <cmath>

#include <gtest/gtest.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/orbit_study.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav {
namespace {

TEST(OrbitStudy, DependsOnItsSeedAlone) {
  const auto last_pixel = [](std::uint64_t seed) {
    const OrbitStudy study = generate_orbit_study({.seed = seed, .images = 5, .sightings = 10});
    return study.run.measurements[0].images.back().landmarks.at(0).pixel;
  };
  EXPECT_EQ(last_pixel(4), last_pixel(4));
  EXPECT_NE(last_pixel(4), last_pixel(5));
}

TEST(OrbitStudy, RefusesOptionsOutOfRange) {
  EXPECT_THROW(generate_orbit_study({.images = 1}), InputError);
  EXPECT_THROW(generate_orbit_study({.days = NAN}), InputError);
}

TEST(OrbitStudy, IsSolvedFromItsPoorStartWithinItsSigmas) {
  for (const bool solves_pointing : {false, true}) {
    const OrbitStudy study = generate_orbit_study({.solves_pointing = solves_pointing});
    const OrbitSolution solution = determine_orbit(study.run);
    ASSERT_TRUE(solution.found()) << solution.reason;
    for (const OrbitPoint& point : solution.trajectory) {
      const Eigen::Vector3d error_m =
          point.state.position_m - study.true_spacecraft.at(point.time).position_m;
      const double sigma_m = std::sqrt(point.covariance.diagonal().head<3>().sum());
      ASSERT_LT(error_m.norm(), 3 * sigma_m);
      ASSERT_LT(sigma_m, 30);
    }
    int compared = 0;
    for (const ParameterEstimate& estimate : solution.parameters) {
      const auto truth = study.true_parameters.find(estimate.name);
      if (truth == study.true_parameters.end()) continue;
      EXPECT_NEAR(estimate.value, truth->second, 4 * estimate.sigma) << estimate.name;
      ++compared;
    }
    EXPECT_EQ(compared, 4 + 10 + 2 + 3 * 12);  // constants, harmonics, manoeuvres, off-loadings
  }
}

}  // namespace
}  // namespace cometnav
