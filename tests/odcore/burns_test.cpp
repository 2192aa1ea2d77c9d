// Burns that last, come late, or are calibrated; and fits that outliers used to stall.
#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"

#include "odcore/orbit_scene.hpp"

namespace cometnav::test {
namespace {

const Eigen::Vector3d usual_burn_m_s(0.02, -0.04, 0.04);

OrbitRun run_with_burn(OrbitScene& scene, const Manoeuvre& listed, double delay_sigma_s) {
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.05)};
  run.manoeuvres = {listed};
  run.unknowns.manoeuvres = {.role = Role::solved, .delay_sigma_s = delay_sigma_s};
  run.arcs.length_s = 24 * hour_s;
  return run;
}

// A position is measured ten minutes after the middle of the hour's thrust.
TEST(Burns, OneThatLastsFollowsTheIntegratedThrust) {
  constexpr double middle_s = 36 * hour_s - 600;
  OrbitScene scene({.burn_s = middle_s, .burn_m_s = usual_burn_m_s, .burn_duration_s = hour_s});
  for (const bool has_direction : {false, true}) {
    Manoeuvre listed{.name = "long",
                     .time = OrbitScene::at(middle_s),
                     .delta_v_m_s = 0.06,
                     .duration_s = hour_s};
    if (has_direction) listed.direction = usual_burn_m_s.normalized();
    const OrbitSolution solution = determine_orbit(run_with_burn(scene, listed, 0));
    ASSERT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
    EXPECT_THAT(solution.warnings, testing::IsEmpty());
    EXPECT_LT(solution.groups[0].normalised_rms, 1.2);
    for (const double time_s : {middle_s - 1800, 36 * hour_s, middle_s + 1800}) {
      const Vector6d error = state_of(point_at(solution, OrbitScene::at(time_s))) -
                             scene.state(OrbitScene::at(time_s));
      EXPECT_LT(error.head<3>().norm(), 0.15);
      EXPECT_LT(error.tail<3>().norm(), 3e-5);
    }
    listed.duration_s = 0;
    EXPECT_GT(determine_orbit(run_with_burn(scene, listed, 0)).groups[0].normalised_rms, 10);
  }
}

TEST(Burns, OneListedOnTheWrongSideOfAMeasurementIsFoundAtItsTime) {
  constexpr double true_s = 36 * hour_s + 240;
  OrbitScene scene({.burn_s = true_s, .burn_m_s = usual_burn_m_s});
  const OrbitSolution solution =
      determine_orbit(run_with_burn(scene, {"late", OrbitScene::at(true_s - 420), 0.06}, 300));
  ASSERT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
  EXPECT_LT(solution.groups[0].normalised_rms, 1.2);
  const ManoeuvreFit& burn = solution.manoeuvres.at(0);
  EXPECT_NEAR(burn.time - OrbitScene::at(0), true_s, 3);
  EXPECT_TRUE(point_at(solution, burn.time + 1e-3).starts_segment);
  EXPECT_LT((point_at(solution, burn.time + 1e-3).state.velocity_m_s -
             point_at(solution, burn.time).state.velocity_m_s - usual_burn_m_s)
                .norm(),
            1e-4);
}

// With GM free, images alone cannot tell the scale.
TEST(Burns, ACalibratedSizeGivesTheScaleWithOrWithoutADirection) {
  OrbitScene scene({.burn_s = 34 * hour_s, .burn_m_s = usual_burn_m_s});
  OrbitRun run = run_with_burn(scene, {"known", OrbitScene::at(34 * hour_s), 0.06}, 0);
  run.measurements = {scene.images({})};
  for (Landmark& landmark : run.landmarks) landmark.position_m /= 1.01;
  run.unknowns.gm = solved(100);
  run.unknowns.optical_scale = solved(0.05);
  EXPECT_GT(parameter(determine_orbit(run), "optical_scale").sigma, 0.02);

  run.manoeuvres[0].sigma_m_s = 6e-5;
  for (const bool has_direction : {false, true}) {
    if (has_direction) run.manoeuvres[0].direction = usual_burn_m_s.normalized();
    const ParameterEstimate scale = parameter(determine_orbit(run), "optical_scale");
    EXPECT_NEAR(scale.sigma, 1e-3, 1e-4);
    EXPECT_NEAR(scale.value, 1.01, 3e-4);
  }
}

TEST(Convergence, EditingLargeOutliersTakesFewIterations) {
  OrbitScene scene({}, 1, 240);
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.5)};
  for (std::size_t k = 5; k < run.measurements[0].positions.size(); k += 16)
    run.measurements[0].positions[k].position_m.array() += 200;
  run.unknowns.gm = solved(50);
  run.unknowns.acceleration = {.role = Role::solved,
                               .batches = Batches{{}, 6 * hour_s, {}, {5e-9}}};
  run.arcs.length_s = 48 * hour_s;
  run.editing = Editing();
  const OrbitSolution solution = determine_orbit(run);
  ASSERT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
  EXPECT_EQ(solution.groups[0].edited, 5);
  EXPECT_LE(solution.iterations, 12);
}

TEST(Convergence, AShapeWhoseOriginIsFarOffConvergesAndIsNamed) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.images({.pointing_sigma_rad = 3e-5})};
  for (Landmark& landmark : run.landmarks) landmark.position_m -= Eigen::Vector3d(18, -32, 16);
  run.unknowns.pointing_sigma_rad.setConstant(3e-5);
  run.unknowns.acceleration = {.role = Role::solved,
                               .batches = Batches{{}, 6 * hour_s, {}, {5e-9}}};
  run.arcs.length_s = 24 * hour_s;
  run.editing = Editing();
  run.reweighting = Reweighting();
  const OrbitSolution solution = determine_orbit(run);
  ASSERT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
  EXPECT_LE(solution.iterations, 20);
  EXPECT_THAT(solution.warnings, testing::Contains(testing::HasSubstr("optical_shift: {sigma_m:")));
  EXPECT_THAT(solution.warnings, testing::Contains(testing::HasSubstr("had to be scaled by")));
}

}  // namespace
}  // namespace cometnav::test
