// Each usual fault is planted in the scene's own truth, and must be named with its size.
#include <algorithm>

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"

#include "odcore/orbit_scene.hpp"
#include "orbit/evidence.hpp"

namespace cometnav::test {
namespace {

using Kind = Suspect::Kind;

OrbitRun run_on_images(OrbitScene scene, ImageErrors errors = {}) {
  OrbitRun run = scene.run();
  errors.pointing_sigma_rad = 3e-5;
  run.measurements = {scene.images(errors)};
  run.unknowns.pointing_sigma_rad.setConstant(errors.pointing_sigma_rad);
  run.unknowns.gm = solved(0.3);
  run.arcs.length_s = 24 * hour_s;
  run.editing = Editing();
  run.reweighting = Reweighting();
  return run;
}

Suspect expect_evident(const OrbitRun& run, Kind kind, const Eigen::VectorXd& size,
                       std::size_t most_evident = 1) {
  const OrbitSolution solution = determine_orbit(run);
  const auto found = std::ranges::find(solution.suspects, kind, &Suspect::kind);
  if (found == solution.suspects.end() || !found->is_evident) {
    ADD_FAILURE() << "not evident; " << solution.reason
                  << testing::PrintToString(solution.warnings);
    return {};
  }
  EXPECT_LE(std::ranges::count(solution.suspects, true, &Suspect::is_evident), most_evident);
  EXPECT_LT((found->size - size).norm(), 0.1 * size.norm()) << found->description;
  EXPECT_THAT(solution.warnings.at(0), testing::HasSubstr(found->remedy));
  return *found;
}

TEST(Diagnosis, ARightModelGivesNoWarning) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const OrbitSolution solution = determine_orbit(run_on_images(OrbitScene({}, seed)));
    EXPECT_EQ(solution.suspects.size(), 10);
    EXPECT_THAT(solution.warnings, testing::IsEmpty()) << seed;
  }
}

TEST(Diagnosis, NamesTheShapesOriginAndAxes) {
  OrbitRun run = run_on_images(OrbitScene());
  const std::vector<Landmark> right = run.landmarks;
  const Eigen::Vector3d shift_m(3, -5, 2);
  for (Landmark& landmark : run.landmarks) landmark.position_m -= shift_m;
  expect_evident(run, Kind::origin, shift_m);

  run.landmarks = right;
  for (Landmark& landmark : run.landmarks)
    landmark.position_m = Eigen::AngleAxisd(-0.003, Eigen::Vector3d::UnitX()) * landmark.position_m;
  expect_evident(run, Kind::axes, Eigen::Vector3d(0.003, 0, 0));
}

// Images cannot tell a larger body from a lighter one.
TEST(Diagnosis, NamesTheScaleAndGmAsRivals) {
  OrbitRun run = run_on_images(OrbitScene());
  for (Landmark& landmark : run.landmarks) landmark.position_m /= 1.005;
  expect_evident(run, Kind::scale, Eigen::VectorXd::Constant(1, 0.005), 2);
  expect_evident(run, Kind::gm, Eigen::VectorXd::Constant(1, -0.015 * 666), 2);

  run.unknowns.optical_scale = {Role::considered, {0.003}};
  EXPECT_FALSE(determine_orbit(run).suspects.at(0).is_evident);
}

// Thrust cancels most of the pull, which no error of scale that is worth naming could mimic.
TEST(Diagnosis, DoesNotBlameTheScaleForAHover) {
  OrbitTruth hover{.gm_m3_s2 = 6, .start = {15'000, 0, 0, 0, 0.002, 0.001}};
  OrbitRun run = run_on_images(OrbitScene(hover, 1, 12));
  run.dynamics.gm_m3_s2 = 60;
  run.unknowns.acceleration = {.role = Role::solved,
                               .batches = Batches{{}, 6 * hour_s, {}, {5e-9}}};
  expect_evident(run, Kind::gm, Eigen::VectorXd::Constant(1, -54));
}

TEST(Diagnosis, NamesThePoleAndTheRateWhichTheirOffsetsThenRecover) {
  OrbitRun run = run_on_images(OrbitScene({.pole_dec_rad = 1.1 + radians(1)}));
  expect_evident(run, Kind::pole, Eigen::Vector2d(0, radians(1)));
  run.unknowns.pole_offset = solved(radians(3));
  OrbitSolution solution = determine_orbit(run);
  EXPECT_THAT(solution.warnings, testing::IsEmpty());
  const ParameterEstimate north = parameter(solution, "pole_offset.north");
  EXPECT_NEAR(north.value, radians(1), 4 * north.sigma);

  run = run_on_images(OrbitScene({.spin_rad_s = 1.4e-4 + 3e-8}));
  expect_evident(run, Kind::spin_rate, Eigen::VectorXd::Constant(1, 3e-8));
  run.unknowns.spin_rate_offset = solved(1e-7);
  run.unknowns.meridian_offset = solved(0.01);
  solution = determine_orbit(run);
  const Apriori& saved = solution.saved;
  const auto meridian = std::ranges::find(saved.names, "meridian_offset") - saved.names.begin();
  EXPECT_NEAR(saved.values(meridian), 3e-8 * 72 * hour_s,
              4 * std::sqrt(saved.covariance(meridian, meridian)));
}

TEST(Diagnosis, TellsATimeOffsetFromTheMeridianOnlyAgainstOtherData) {
  OrbitScene scene;
  OrbitRun run = run_on_images(scene);
  for (ImageObservation& image : run.measurements[0].images) image.time = image.time - 60;
  expect_evident(run, Kind::meridian, Eigen::VectorXd::Constant(1, 60 * 1.4e-4), 2);
  run.measurements.push_back(scene.positions(0.1));
  expect_evident(run, Kind::time_offset, Eigen::VectorXd::Constant(1, 60));
}

TEST(Diagnosis, NamesTheCameraThatIsMisaligned) {
  const Eigen::Vector3d alignment_rad(radians(0.1), 0, radians(-0.05));
  const Suspect found =
      expect_evident(run_on_images(OrbitScene(), {.alignment_rad = alignment_rad}), Kind::alignment,
                     alignment_rad);
  EXPECT_EQ(found.camera, "cam");
}

TEST(Diagnosis, FindsTheTimeOfAnImpulseBetweenTwoMeasurements) {
  const Eigen::Vector3d burn_m_s(2e-3, -1e-3, 2e-3);
  const Suspect found =
      expect_evident(run_on_images(OrbitScene({.burn_s = 40 * hour_s, .burn_m_s = burn_m_s})),
                     Kind::impulse, burn_m_s);
  EXPECT_NEAR(found.time.value_or(Epoch()) - OrbitScene::at(0), 40 * hour_s, 900);
}

// The data are y = x + noise of covariance N, so each hypothesis is a Gaussian density of y.
TEST(Evidence, LogOddsAreTheRatioOfTheDatasDensities) {
  const Eigen::Matrix2d noise{{0.5, 0.2}, {0.2, 0.3}};
  const Eigen::Vector2d data(2, -1);
  const auto log_density = [&data](const Eigen::Matrix2d& covariance) {
    return -(data.dot(covariance.inverse() * data) + std::log(covariance.determinant())) / 2;
  };
  const Eigen::Matrix2d posterior = (noise.inverse() + Eigen::Matrix2d::Identity()).inverse();
  const Evidence evidence(posterior * noise.inverse() * data, posterior);
  const Eigen::Matrix2d allowed = Eigen::Vector2d(0.4, 0.7).asDiagonal();
  const Eigen::Vector2d along(0.6, 0.8);
  const Eigen::Matrix2d without = noise + allowed * allowed;
  EXPECT_NEAR(evidence.allowing(allowed.diagonal()).along(along).fit(3).log_odds,
              log_density(without + 9 * along * along.transpose()) - log_density(without), 1e-6);
}

}  // namespace
}  // namespace cometnav::test
