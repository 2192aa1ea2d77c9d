// Different ways through one problem must give one answer.
#include <sstream>

#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include "odcore/orbit_scene.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

const Epoch last_image = OrbitScene::at(72 * 3600);

OrbitRun run_for_comparison() {
  OrbitScene scene({.gm_m3_s2 = 666.3,
                    .c20 = -0.05,
                    .burn_s = 40 * 3600,
                    .burn_m_s = {0, 0.0103, 0},
                    .radial_m_s2 = [](double time_s) { return 3e-9 * std::sin(time_s / 3e4); }});
  OrbitRun run = scene.run();
  run.measurements = {
      scene.images({.shared = 0.05, .pointing_sigma_rad = 3e-5, .alignment_rad = {1e-4, 0, 0}})};
  run.manoeuvres = {{"burn", OrbitScene::at(40 * 3600), 0.01, Eigen::Vector3d::UnitY()}};
  run.off_loadings = {{OrbitScene::at(20 * 3600)}, {OrbitScene::at(80 * 3600)}};
  run.unknowns.gm = solved(1);
  run.unknowns.harmonics = {Role::solved, 2, 0.1};
  run.unknowns.attitude = solved(1e-3);
  run.unknowns.spin = solved(1e-9);
  run.unknowns.acceleration = {.role = Role::solved,
                               .batches = Batches{{.correlation_s = 4e4}, 6 * 3600, {}, {3e-9}}};
  run.unknowns.manoeuvres.role = run.unknowns.off_loadings = Role::solved;
  run.unknowns.alignment = {Role::considered, {1e-4}};
  run.unknowns.pointing_sigma_rad.setConstant(3e-5);
  run.prediction_s = 12 * 3600;
  return run;
}

// The states agree to this share of a sigma, and so do both covariances.
void expect_same_orbit(const OrbitSolution& a, const OrbitSolution& b, const Epoch& time,
                       double share) {
  const OrbitPoint& first = point_at(a, time);
  const OrbitPoint& second = point_at(b, time);
  const Vector6d weights = first.filter_covariance.diagonal().cwiseSqrt().cwiseInverse();
  const auto largest = [&](const OrbitPoint::Covariance& matrix) {
    return (weights.asDiagonal() * matrix * weights.asDiagonal()).cwiseAbs().maxCoeff();
  };
  EXPECT_LT(weights.cwiseProduct(state_of(first) - state_of(second)).cwiseAbs().maxCoeff(), share);
  EXPECT_LT(largest(first.filter_covariance - second.filter_covariance), share);
  EXPECT_LT(largest(first.covariance - second.covariance), share * largest(first.covariance));
  const ParameterEstimate& gm = parameter(a, "gm");
  EXPECT_NEAR(parameter(b, "gm").value, gm.value, share * gm.filter_sigma);
  EXPECT_NEAR(parameter(b, "gm").sigma, gm.sigma, share * gm.sigma);
}

TEST(OrbitEquivalence, ManyArcsEqualOne) {
  OrbitRun run = run_for_comparison();
  run.unknowns.landmarks = {.solved = true, .sigma_m = 3};
  const OrbitSolution single = determine_orbit(run);
  run.arcs.length_s = 11 * 3600;
  run.arcs.breaks = {{run.manoeuvres[0].time}};
  const OrbitSolution many = determine_orbit(run);
  EXPECT_EQ(single.arcs, 1);
  EXPECT_EQ(many.arcs, 7);
  for (const double hours : {0, 18, 42, 72, 84})
    expect_same_orbit(single, many, OrbitScene::at(hours * 3600), 0.02);
  EXPECT_TRUE(point_at(many, OrbitScene::at(84 * 3600)).predicted);
}

TEST(OrbitEquivalence, TheEpochMayLieWithinTheData) {
  OrbitRun run = run_for_comparison();
  run.unknowns.attitude = run.unknowns.spin = {};
  const OrbitSolution from_start = determine_orbit(run);
  const Epoch epoch = OrbitScene::at(48 * 3600);
  const DynamicState& state = point_at(from_start, epoch).state;
  run.initial_state = {epoch, {state.position_m + Eigen::Vector3d(50, 0, 0), state.velocity_m_s}};
  const OrbitSolution from_middle = determine_orbit(run);
  expect_same_orbit(from_start, from_middle, OrbitScene::at(0), 0.02);
  EXPECT_NEAR(parameter(from_middle, "position.x").value, state.position_m.x(), 0.02);
}

TEST(OrbitEquivalence, SequentialEqualsBatchAtTheLastImageAndAfter) {
  OrbitRun run = run_for_comparison();
  run.constraints = {{{{"C22", 1}, {"S22", 1}}, 0.01, 0.003}};
  for (const Process& process :
       {Process{}, Process{Process::Kind::exponential, 4e4}, Process{Process::Kind::walk, 4e4}}) {
    run.unknowns.acceleration.batches->process = process;
    run.sequential = false;
    const OrbitSolution batch = determine_orbit(run);
    run.sequential = true;
    const OrbitSolution sequential = determine_orbit(run);
    expect_same_orbit(batch, sequential, last_image, 0.03);
    expect_same_orbit(batch, sequential, OrbitScene::at(84 * 3600), 0.03);
    EXPECT_TRUE(batch.sensitivity.isApprox(sequential.sensitivity, 0.01));
  }
}

TEST(OrbitEquivalence, SequentialLeavesOutBlunders) {
  OrbitRun run = run_for_comparison();
  run.sequential = true;
  run.editing = Editing{.reject_sigmas = 5};
  const OrbitSolution clean = determine_orbit(run);
  run.measurements[0].images[20].landmarks[4].plane.x() += 0.02;
  const OrbitSolution spoilt = determine_orbit(run);
  EXPECT_EQ(spoilt.groups[0].edited, 1);
  expect_same_orbit(clean, spoilt, last_image, 0.2);
}

TEST(OrbitEquivalence, ASavedSolutionAndLaterDataEqualAllTheData) {
  OrbitRun run = run_for_comparison();
  run.unknowns.acceleration.batches->process = {};
  const OrbitSolution whole = determine_orbit(run);

  OrbitRun earlier = run;
  earlier.measurements[0].images.resize(13);
  const Scratch scratch;
  std::ostringstream text;
  write_apriori(determine_orbit(earlier).saved, text);

  std::vector<ImageObservation>& images = run.measurements[0].images;
  images.erase(images.begin(), images.begin() + 13);
  run.apriori = read_apriori(scratch.write("solution.yaml", text.str()));
  run.dynamics.harmonics.reference_radius_m = 2000;
  for (const bool sequential : {false, true}) {
    run.sequential = sequential;
    const OrbitSolution later = determine_orbit(run);
    expect_same_orbit(whole, later, last_image, 0.03);
    EXPECT_NEAR(4 * parameter(later, "C20").value, parameter(whole, "C20").value,
                0.03 * parameter(whole, "C20").sigma);
  }
}

TEST(OrbitEquivalence, SensitivityIsWhatAnotherAssumedValueDoes) {
  OrbitRun run = run_for_comparison();
  const OrbitSolution usual = determine_orbit(run);
  run.unknowns.alignment.apriori = {2e-4, 0, 0};
  const OrbitSolution shifted = determine_orbit(run);
  const Eigen::Vector3d change_m = shifted.saved.values.head<3>() - usual.saved.values.head<3>();
  EXPECT_GT(change_m.norm(), 1);
  EXPECT_LT((change_m - 2e-4 * usual.sensitivity.col(0).head<3>()).norm(), 0.03);
}

TEST(OrbitEquivalence, TheThreadCountChangesNoBit) {
  OrbitRun run = run_for_comparison();
  run.arcs.length_s = 11 * 3600;
  run.unknowns.landmarks = {.solved = true, .sigma_m = 3};
  const auto on = [&run](int threads) {
    return tbb::task_arena(threads).execute([&run] { return determine_orbit(run).saved; });
  };
  const Apriori one = on(1);
  const Apriori several = on(2);
  EXPECT_EQ(one.values, several.values);
  EXPECT_EQ(one.covariance, several.covariance);
}

}  // namespace
}  // namespace cometnav::test
