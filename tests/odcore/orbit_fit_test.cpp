// What a fit recovers, and what it says when it cannot.
#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "odcore/orbit_scene.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// Also that the sigma is small enough for the agreement to mean something.
void expect_recovered(const OrbitSolution& solution, const std::string& name, double truth,
                      double most_sigma) {
  const ParameterEstimate& estimate = parameter(solution, name);
  EXPECT_NEAR(estimate.value, truth, 3.5 * estimate.sigma) << name;
  EXPECT_LT(estimate.sigma, most_sigma) << name;
}

TEST(OrbitFit, FindsMassFieldAndAManoeuvreOfUnknownDirectionFromAPoorStart) {
  OrbitScene scene({.c20 = -0.55, .burn_s = 40 * 3600, .burn_m_s = {0.03, -0.04, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.2)};
  run.manoeuvres = {{"burn", OrbitScene::at(40 * 3600), 0.053}, {"later", OrbitScene::at(1e7), 1}};
  run.unknowns.gm = {Role::solved, {100}, {600}};
  run.unknowns.harmonics = {Role::solved, 2};
  run.unknowns.manoeuvres.role = Role::solved;
  run.arcs.length_s = 24 * 3600;
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "gm", 666, 0.1);
  expect_recovered(solution, "C20", -0.55, 0.02);
  expect_recovered(solution, "burn.delta_v", 0.05, 2e-5);
  EXPECT_EQ(solution.manoeuvres.size(), 1);
  EXPECT_ANY_THROW(parameter(solution, "C21"));

  run.arcs.position_sigma_m = run.arcs.velocity_sigma_m_s = unconstrained;
  expect_recovered(determine_orbit(run), "burn.delta_v", 0.05, 1e-4);
}

TEST(OrbitFit, FindsAManoeuvresScaleAndDelayInAnArcOrAsTheTimeOfMatching) {
  OrbitScene scene({.burn_s = 40 * 3600 + 300, .burn_m_s = {0, 0.048, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.2)};
  run.manoeuvres = {{"burn", OrbitScene::at(40 * 3600), 0.05, Eigen::Vector3d::UnitY()}};
  run.unknowns.manoeuvres = {.role = Role::solved, .delay_sigma_s = 1000};
  for (const double length_s : {unconstrained, 24 * 3600.0}) {
    run.arcs.length_s = length_s;
    const OrbitSolution solution = determine_orbit(run);
    expect_recovered(solution, "burn.scale", 0.96, 1e-3);
    expect_recovered(solution, "burn.delay", 300, 10);
  }
}

// The truth has a burn of 20 mm/s that the run does not list.
TEST(OrbitFit, MatchesOneBreakMoreLooselyThanTheOthers) {
  OrbitScene scene({.burn_s = 40 * 3600, .burn_m_s = {0, 0.02, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.2)};
  run.unknowns.gm = {Role::solved, {100}, {600}};
  run.arcs.length_s = 24 * 3600;
  run.arcs.breaks = {{.time = OrbitScene::at(40 * 3600), .matching = {.velocity_m_s = 0.05}}};
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "gm", 666, 0.1);
  EXPECT_LT(solution.largest_gap_m, 0.005) << "the positions are still matched";
  const Epoch late = OrbitScene::at(60 * 3600);
  EXPECT_LT((point_at(solution, late).state.position_m - scene.state(late).head<3>()).norm(), 0.6);
}

TEST(OrbitFit, SharesItsParametersAcrossAGapThatItDoesNotPropagate) {
  OrbitScene scene({.burn_s = 36 * 3600, .burn_m_s = {0.03, -0.04, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.2)};
  std::erase_if(run.measurements[0].positions, [](const PositionObservation& seen) {
    return std::abs(seen.time - OrbitScene::at(36 * 3600)) < 11 * 3600;
  });
  run.unknowns.gm = {Role::solved, {100}, {600}};
  run.manoeuvres = {{"within the gap", OrbitScene::at(30 * 3600), 1}};
  run.arcs.breaks = {{.time = OrbitScene::at(36 * 3600), .is_gap = true}};
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "gm", 666, 0.3);
  EXPECT_THAT(solution.warnings, testing::Contains(HasSubstr("do not interpolate")));
  for (const OrbitPoint& point : solution.trajectory)
    EXPECT_GT(std::abs(point.time - OrbitScene::at(36 * 3600)), 11 * 3600);

  // The two halves are independent but for GM, so their information on it adds.
  double information = -1e-4;  // the a priori is in both
  for (const bool is_early : {true, false}) {
    OrbitRun half = run;
    half.arcs.breaks.clear();
    half.manoeuvres.clear();
    half.initial_state.reset();
    std::erase_if(half.measurements[0].positions, [&](const PositionObservation& seen) {
      return (seen.time > OrbitScene::at(36 * 3600)) == is_early;
    });
    information += std::pow(parameter(determine_orbit(half), "gm").sigma, -2);
  }
  EXPECT_NEAR(parameter(solution, "gm").sigma * std::sqrt(information), 1, 0.01);

  run.arcs.breaks[0].time = OrbitScene::at(1e7);
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("before and after it"));
}

TEST(OrbitFit, FindsThePoleThePeriodAndATorque) {
  const OrbitTruth truth{.pole_ra_rad = 1.21,
                         .pole_dec_rad = 1.095,
                         .spin_rad_s = 1.4002e-4,
                         .spin_change_rad_s2 = -1e-13};
  OrbitScene scene(truth);
  OrbitRun run = scene.run();
  run.measurements = {scene.images({})};
  run.unknowns.attitude = solved(0.1);
  run.unknowns.spin = {Role::solved, {0, 0, 1e-6}};
  run.unknowns.body_torque = {Role::solved, {0, 0, 1e-6}};
  run.arcs.length_s = 24 * 3600;
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "pole_ra", degrees(truth.pole_ra_rad), 0.02);
  expect_recovered(solution, "pole_dec", degrees(truth.pole_dec_rad), 0.01);
  expect_recovered(solution, "period", 2 * std::numbers::pi / truth.spin_rad_s / 3600, 3e-4);
  expect_recovered(solution, "body_torque.z", -1e-13 * run.dynamics.inertia_m2(2, 2), 1e-8);
}

TEST(OrbitFit, FindsTheOpticalFrameAndTheCamerasAlignment) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.images({.sigma_rad = 2e-5, .alignment_rad = {3e-4, -2e-4, 5e-4}}),
                      scene.positions(0.5)};
  for (Landmark& landmark : run.landmarks)
    landmark.position_m = (landmark.position_m - Eigen::Vector3d(10, 0, -20)) / 1.01;
  run.unknowns.optical_scale = run.unknowns.optical_shift = run.unknowns.alignment =
      solved(unconstrained);
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "optical_scale", 1.01, 1e-4);
  expect_recovered(solution, "optical_shift.x", 10, 0.5);
  expect_recovered(solution, "optical_shift.z", -20, 0.5);
  expect_recovered(solution, "cam.alignment.x", 3e-4, 2e-5);
  expect_recovered(solution, "cam.alignment.y", -2e-4, 2e-5);
  expect_recovered(solution, "cam.alignment.twist", 5e-4, 5e-5);
}

TEST(OrbitFit, SolvesOneCamerasAlignmentAgainstAnothers) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.images({}), scene.images({.alignment_rad = {5e-4, 0, 0}})};
  for (ImageObservation& image : run.measurements[1].images) image.camera = "second";
  run.unknowns.alignment = {Role::considered, {1e-5}};
  run.unknowns.alignment_of["second"] = solved(1e-3);
  const OrbitSolution solution = determine_orbit(run);
  expect_recovered(solution, "second.alignment.x", 5e-4, 2e-5);
  EXPECT_EQ(parameter(solution, "cam.alignment.x").role, Role::considered);
  run.unknowns.alignment_of["third"] = solved(1e-3);
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("third"));
}

TEST(OrbitFit, SolvesLandmarksWithNoNetRotationOrShift) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.images({.sigma_rad = 2e-5, .pointing_sigma_rad = 2e-5})};
  for (Landmark& landmark : run.landmarks) landmark.position_m += 10 * scene.random.normal_vector();
  run.unknowns.landmarks = {.solved = true, .sigma_m = 1000};
  run.unknowns.attitude = run.unknowns.spin = run.unknowns.optical_shift = solved(unconstrained);
  run.unknowns.pointing_sigma_rad.setConstant(2e-5);
  const OrbitSolution solution = determine_orbit(run);
  ASSERT_EQ(solution.landmarks.size(), scene.landmarks.size()) << solution.reason;

  Eigen::Vector3d shift_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d turn_m2 = Eigen::Vector3d::Zero();
  for (std::size_t k = 0; k < scene.landmarks.size(); ++k) {
    const LandmarkFit& fit = solution.landmarks[k];
    shift_m += fit.change_m;
    turn_m2 += run.landmarks[k].position_m.cross(fit.change_m);
    // Distances do not depend on the frame.
    EXPECT_NEAR((fit.landmark.position_m - solution.landmarks[30].landmark.position_m).norm(),
                (scene.landmarks[k].position_m - scene.landmarks[30].position_m).norm(), 1.5);
  }
  EXPECT_LT(shift_m.norm(), 1e-3);
  EXPECT_LT(turn_m2.norm(), 2);
}

TEST(OrbitFit, FindsAnOrbitFromDirectionsAlone) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {{.name = "directions"}};
  for (const PositionObservation& seen : scene.positions(0.15).positions) {
    const Eigen::Vector3d sight = -seen.position_m.normalized();
    run.measurements[0].directions.push_back({seen.time, std::atan2(sight.y(), sight.x()),
                                              std::asin(sight.z()),
                                              1e-10 * Eigen::Matrix2d::Identity()});
  }
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("initial_state"));
  run.initial_state = {OrbitScene::at(0), {{16'000, 300, -500}, {0.01, 0.14, 0.14}}};
  expect_recovered(determine_orbit(run), "position.x", 15'000, 2);
}

TEST(OrbitFit, HoldsALinearConstraintAndIgnoresWhereItStarts) {
  OrbitScene scene({.c20 = -0.55});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(2)};
  run.unknowns.gm = {Role::solved, {0.05}, {666.2}};
  run.unknowns.harmonics = {Role::solved, 2};
  run.constraints = {{{{"C20", 1}, {"C22", 2}}, -0.3, 1e-7}};
  const OrbitSolution solution = determine_orbit(run);
  EXPECT_NEAR(parameter(solution, "C20").value + 2 * parameter(solution, "C22").value, -0.3, 1e-7);

  run.unknowns.gm.start = {660};
  EXPECT_NEAR(parameter(determine_orbit(run), "gm").value, parameter(solution, "gm").value, 1e-3);
  run.constraints[0].terms[0].first = "C200";
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("did you mean 'C20'"));
}

TEST(OrbitFit, EditsOutliersAndKeepsThemInTheResiduals) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(1), scene.images({})};
  run.measurements[0].positions[7].position_m.x() += 500;
  run.measurements[1].images[3].landmarks[2].plane.y() += 0.01;
  run.editing = Editing{.reject_sigmas = 4.5};
  const OrbitSolution solution = determine_orbit(run);
  EXPECT_EQ(solution.groups[0].edited, 1);
  EXPECT_EQ(solution.groups[1].edited, 1);
  std::vector<double> edited;
  for (const Residual& residual : solution.residuals) {
    if (residual.edited && std::abs(residual.value) > 10) edited.push_back(residual.value);
  }
  EXPECT_THAT(edited,
              testing::ElementsAre(testing::DoubleNear(100, 4), testing::DoubleNear(500, 4)));
}

TEST(OrbitFit, ReweightsEachGroupToItsScatter) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(1), scene.images({})};
  for (PositionObservation& seen : run.measurements[0].positions) seen.sigma_m /= 5;
  run.reweighting = Reweighting{.target_rms = 0.5};
  const OrbitSolution solution = determine_orbit(run);
  EXPECT_NEAR(solution.groups[0].sigma_scale, 10, 2);
  EXPECT_NEAR(solution.groups[1].sigma_scale, 2, 0.15);
  for (const GroupFit& group : solution.groups) EXPECT_NEAR(group.normalised_rms, 0.5, 0.011);
}

TEST(OrbitFit, NamesTheParametersThatItCannotTellApart) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(1)};
  run.unknowns.gm = run.unknowns.optical_scale = solved(unconstrained);
  run.unknowns.acceleration = {
      Role::solved, {0, unconstrained, 0}, {}, {}, Batches{{}, 1e9, {}, {0, unconstrained, 0}}};
  const OrbitSolution solution = determine_orbit(run);
  EXPECT_EQ(solution.status, OrbitStatus::undetermined);
  EXPECT_THAT(solution.reason,
              AllOf(HasSubstr("optical_scale"), HasSubstr("acceleration.transverse[0]"),
                    Not(HasSubstr(" gm"))));
}

TEST(OrbitFit, SaysWhenItDoesNotConverge) {
  OrbitScene scene({.burn_s = 40 * 3600, .burn_m_s = {0.03, -0.04, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.2)};
  const OrbitSolution unlisted_burn = determine_orbit(run);
  EXPECT_EQ(unlisted_burn.status, OrbitStatus::not_converged);
  EXPECT_THAT(unlisted_burn.reason, HasSubstr("settled at"));
  EXPECT_FALSE(unlisted_burn.residuals.empty());
  run.max_iterations = 1;
  EXPECT_THAT(determine_orbit(run).reason, HasSubstr("no convergence after 1 iterations"));
}

TEST(OrbitFit, WarnsWhenTheUnknownsAbsorbAManoeuvreThatIsNotListed) {
  OrbitScene scene({.burn_s = 39 * 3600, .burn_m_s = {0, 0.002, 0}});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(1)};
  run.unknowns.acceleration = {.role = Role::solved, .batches = Batches{{}, 6 * 3600, {}, {5e-9}}};
  EXPECT_THAT(determine_orbit(run).warnings,
              testing::Contains(AllOf(HasSubstr("[6]"), HasSubstr("manoeuvre"))));
}

TEST(OrbitFit, GivesResidualsAloneWhenNothingIsSolvedFor) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.unknowns = {};
  run.measurements = {scene.positions(1e-6)};
  run.measurements[0].positions[2].position_m.z() += 7;
  const Vector6d middle = scene.state(OrbitScene::at(30 * 3600));
  run.initial_state = {OrbitScene::at(30 * 3600), {middle.head<3>(), middle.tail<3>()}};
  const OrbitSolution solution = determine_orbit(run);
  EXPECT_EQ(solution.status, OrbitStatus::residuals_only);
  ASSERT_EQ(solution.residuals.size(), 75);
  for (std::size_t k = 0; k < 75; ++k)
    EXPECT_NEAR(solution.residuals[k].value, k == 8 ? 7 : 0, 1e-4);
}

}  // namespace
}  // namespace cometnav::test
