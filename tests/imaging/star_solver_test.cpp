#include <Eigen/LU>
#include <gmock/gmock.h>

#include "imaging/made_sky.hpp"
#include "kernels/q_method.hpp"

namespace cometnav::test {
namespace {

using internal::Random;
using internal::rotation_by;

const StarSolver& all_sky_solver() {
  static const StarSolver solver{StarCatalogue(made_stars(60'000, 8.5))};
  return solver;
}

const StarSolver& prior_only_solver() {
  static const StarSolver solver{all_sky_solver().catalogue(), {.lost_in_space = false}};
  return solver;
}

Frame frame_stating(const SkyView& view,
                    const Eigen::Vector3d& error_deg = Eigen::Vector3d::Zero()) {
  Frame frame{.camera = view.camera};
  frame.geometry.camera_from_j2000 = rotation_by(error_deg * radians(1)) * view.camera_from_j2000;
  return frame;
}

Eigen::Vector3d attitude_error_rad(const SkyView& found, const SkyView& truth) {
  return internal::turn_of(found.camera_from_j2000 * truth.camera_from_j2000.transpose());
}

TEST(QMethod, FindsAnyRotationFromANarrowPair) {
  for (const Eigen::Vector3d& turn :
       {Eigen::Vector3d(0.3, -1, 2), Eigen::Vector3d(radians(180), 0, 0)}) {
    const Eigen::Vector3d a = Eigen::Vector3d::UnitZ();
    const Eigen::Vector3d b = Eigen::Vector3d(0.005, 0, 1).normalized();
    const Eigen::Matrix3d truth = rotation_by(turn);
    EXPECT_LT((imaging::q_method(truth * (a * a.transpose() + b * b.transpose())) - truth).norm(),
              1e-9);
  }
}

TEST(StarSolver, DoesNotSoakAberrationIntoThePointing) {
  Random random(1);
  SkyView truth{made_camera(5, true), made_attitude(random)};
  truth.observer = Trajectory::State{.velocity_m_s = 30'000 * truth.camera_from_j2000.row(0)};
  const auto sources = seen_stars(all_sky_solver().catalogue(), truth, random, 0.01);
  Frame frame = frame_stating(truth);
  const StarSolution unaware = prior_only_solver().solve(frame, sources);
  frame.geometry.barycentric_velocity_m_s = truth.observer->velocity_m_s;
  const StarSolution aware = prior_only_solver().solve(frame, sources);
  ASSERT_TRUE(aware.solved && unaware.solved);
  EXPECT_LT(attitude_error_rad(aware.view, truth).head<2>().norm(), 1e-6);
  EXPECT_NEAR(attitude_error_rad(unaware.view, truth).head<2>().norm(), 30'000 / speed_of_light_m_s,
              1e-6);
  EXPECT_LT(largest_miss_px(aware.view, truth), 0.02);
}

TEST(StarSolver, StartsFromABoresightWithNoRoll) {
  Random random(31);
  const SkyView truth{made_camera(4, true), made_attitude(random)};
  const auto sources = seen_stars(all_sky_solver().catalogue(), truth, random);
  Frame frame{.pixels = {1024, 1024}};
  EXPECT_FALSE(prior_only_solver().solve(frame, sources).solved);
  frame.rough_boresight = truth.astrometric_direction({600, 450});
  const StarSolution solution = prior_only_solver().solve(frame, sources);
  ASSERT_TRUE(solution.solved) << solution.reason;
  EXPECT_LT(largest_miss_px(solution.view, truth), 0.3);
}

TEST(StarSolver, AcceptsAPointingThatTwoStarsConfirmOnlyIfAsked) {
  Random random(32);
  SkyView truth{made_camera(5), made_attitude(random)};
  std::vector<Source> sources = seen_stars(all_sky_solver().catalogue(), truth, random);
  std::ranges::sort(sources, std::greater(), &Source::signal_dn);
  sources.resize(2);
  const StarSolver trusting{all_sky_solver().catalogue(),
                            {.lost_in_space = false, .accepted_sigma_px = 1.0}};
  const Frame frame = frame_stating(truth, {0.004, 0, 0});
  EXPECT_FALSE(prior_only_solver().solve(frame, sources).solved);
  const StarSolution solution = trusting.solve(frame, sources);
  ASSERT_TRUE(solution.solved && solution.is_accepted);
  EXPECT_EQ(solution.matches.size(), 2U);
  EXPECT_NEAR(std::sqrt(solution.view.attitude_covariance_rad2(0, 0)),
              truth.camera.pixel_angle_rad(), 1e-12);
  EXPECT_FALSE(trusting.solve(frame_stating(truth, {0.1, 0, 0}), sources).solved);
}

// Across the line of sight, 30 km/s displaces stars by v/c = 1e-4 rad, which is 4.7 pixels here.
TEST(StarSolver, AcceptsAPlateSolutionOrATrueAttitudeWhateverTheMission) {
  const Eigen::Vector3d star = internal::direction_at(1, 0.5);
  const Eigen::Vector3d east = internal::east_at(1);
  const StarSolver trusting{
      StarCatalogue(std::vector<Star>{{.ra_rad = 1, .dec_rad = 0.5, .magnitude = 5}}),
      {.lost_in_space = false, .accepted_sigma_px = 0.1}};
  const Camera camera{.width = 256,
                      .height = 256,
                      .principal_point_px = {128, 128},
                      .pixel_from_plane = 47'000 * Eigen::Matrix2d::Identity()};
  const std::vector<Source> sources{{.pixel = camera.principal_point_px, .signal_dn = 1000}};
  for (const char* mission : {"lorri", "none"}) {
    for (const bool is_plate_solution : {true, false}) {
      const Eigen::Vector3d boresight = (star + (is_plate_solution ? 0 : 1e-4) * east).normalized();
      const Eigen::Vector3d across = boresight.unitOrthogonal();
      Frame frame{.camera = camera, .mission = find_mission_camera(mission)};
      frame.geometry.camera_from_j2000.emplace() << across.transpose(),
          boresight.cross(across).transpose(), boresight.transpose();
      frame.geometry.barycentric_position_m = Eigen::Vector3d(astronomical_unit_m, 0, 0);
      frame.geometry.barycentric_velocity_m_s = 1e-4 * speed_of_light_m_s * east;
      frame.has_plate_solution = is_plate_solution;
      const StarSolution solution = trusting.solve(frame, sources);
      ASSERT_TRUE(solution.is_accepted) << mission << " " << is_plate_solution;
      EXPECT_LT(solution.rms_px, 0.01);
    }
  }
}

TEST(StarSolver, StatesACovarianceThatItsErrorsBearOut) {
  Random random(2);
  constexpr int trials = 100;
  double chi_square = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const SkyView truth{made_camera(5), made_attitude(random)};
    std::vector<Source> sources = seen_stars(all_sky_solver().catalogue(), truth, random, 0.15);
    for (Source& source : sources) source.covariance_px2 /= 9;  // they claim too much
    const StarSolution solution = prior_only_solver().solve(frame_stating(truth), sources);
    ASSERT_TRUE(solution.solved) << solution.reason;
    const Eigen::Vector3d error = attitude_error_rad(solution.view, truth);
    chi_square += error.dot(solution.view.attitude_covariance_rad2.inverse() * error);
  }
  EXPECT_NEAR(chi_square / trials, 3, 0.8);
}

TEST(StarSolver, RecoversFromAWrongPointingRollScaleOrMirror) {
  struct Case {
    Eigen::Vector3d error_deg;
    double stated_width_deg;
    bool stated_mirrored;
  };
  Random random(3);
  for (const auto& [error_deg, width_deg, mirrored] : {Case{{1.5, -2, 0}, 5, false},
                                                       {{1, 1, 130}, 5, false},
                                                       {{0.5, 0, 40}, 6, false},
                                                       {{0, 0.5, 0}, 5, true},
                                                       {{0, 0, 0}, 2.5, false},
                                                       {{0, 1, 10}, 0, false}}) {
    const SkyView truth{made_camera(5), made_attitude(random)};
    std::vector<Source> sources = seen_stars(all_sky_solver().catalogue(), truth, random);
    add_false_sources(sources, 3000, 13, {1023, 1023}, random);
    Frame frame = frame_stating(truth, error_deg);
    frame.pixels = Image<float>(1024, 1024);
    frame.camera = width_deg > 0 ? std::optional(made_camera(width_deg, mirrored)) : std::nullopt;
    const StarSolution solution = prior_only_solver().solve(frame, sources);
    ASSERT_TRUE(solution.solved) << error_deg.transpose() << ": " << solution.reason;
    EXPECT_LT(largest_miss_px(solution.view, truth), 0.1);
  }
}

// Such a prior is right enough near any one star to be accepted there.
TEST(StarSolver, SpreadsOverTheImageFromASlightlyWrongScaleAndRoll) {
  const StarSolver solver{StarCatalogue(made_stars(8000, 14, radians(2))),
                          {.lost_in_space = false}};
  Random random(9);
  for (int trial = 0; trial < 12; ++trial) {
    const SkyView truth{made_camera(2), camera_from_j2000({0, radians(89.5), 0.5 * trial})};
    Frame frame = frame_stating(truth, {0.01, 0, random.uniform(0.2, 1)});
    frame.camera = made_camera(2 * random.uniform(1.005, 1.025));
    const StarSolution solution =
        solver.solve(frame, seen_stars(solver.catalogue(), truth, random));
    ASSERT_TRUE(solution.solved) << trial << ": " << solution.reason;
    EXPECT_LT(largest_miss_px(solution.view, truth), 0.05) << trial;
  }
}

TEST(StarSolver, FindsFiveStarsAmongFiftyThousandSources) {
  Random random(4);
  for (int trial = 0; trial < 5; ++trial) {
    const SkyView truth{made_camera(2), camera_from_j2000({0, radians(90), 1})};
    const StarSolver solver{StarCatalogue(made_stars(5, 10, radians(1), trial))};
    std::vector<Source> sources = seen_stars(solver.catalogue(), truth, random);
    add_false_sources(sources, 50'000, 18, {1023, 1023}, random);
    const StarSolution solution = solver.solve(frame_stating(truth, {0.3, -0.2, 0.02}), sources);
    ASSERT_TRUE(solution.solved) << trial << ": " << solution.reason;
    EXPECT_THAT(solution.matches,
                testing::Each(testing::Field(&StarMatch::source, testing::Lt(5))));
    EXPECT_LT(largest_miss_px(solution.view, truth), 0.3);
  }
}

TEST(StarSolver, LeavesOutADisplacedStarAndADoubleOne) {
  Random random(5);
  std::vector<Star> stars = made_stars(30, 10, radians(1));
  stars.push_back(stars[0]);
  stars.back().dec_rad -= radians(0.003);
  const StarSolver solver{StarCatalogue(stars)};
  stars[1].dec_rad -= radians(0.002);  // one pixel
  const SkyView truth{made_camera(2.1), camera_from_j2000({0, radians(90), 0})};
  const StarSolution solution =
      solver.solve(frame_stating(truth), seen_stars(StarCatalogue(stars), truth, random));
  EXPECT_GE(solution.matches.size(), 26U);
  for (const StarMatch& match : solution.matches) EXPECT_GT(match.star.id, 2U);
  EXPECT_EQ(solution.camera_terms, 0);
}

TEST(LostInSpace, SolvesAnyFieldMirroredOrNotThroughADistortingLens) {
  Random random(6);
  for (const double width_deg : {4.0, 7.0, 12.0, 20.0}) {
    for (const bool mirrored : {false, true}) {
      SkyView truth{made_camera(width_deg, mirrored, 1024, 768), made_attitude(random)};
      Distortion& lens = truth.camera.distortion;
      lens.degree = 3;
      lens.x[3][0] = lens.x[1][2] = lens.y[2][1] = lens.y[0][3] =
          -0.01 / std::pow(radians(width_deg), 2);
      std::vector<Source> sources = seen_stars(all_sky_solver().catalogue(), truth, random);
      add_false_sources(sources, sources.size() / 3, 8.5, {1023, 767}, random);
      const StarSolution solution =
          all_sky_solver().solve({.pixels = Image<float>(1024, 768)}, sources);
      ASSERT_TRUE(solution.solved) << width_deg << ": " << solution.reason;
      EXPECT_EQ(solution.view.camera.mirrored(), mirrored);
      EXPECT_LT(largest_miss_px(solution.view, truth), 0.2) << width_deg;
    }
  }
}

TEST(LostInSpace, TakesOverFromAPointingThatIsFarOff) {
  Random random(7);
  const SkyView truth{made_camera(8), made_attitude(random)};
  const StarSolution solution = all_sky_solver().solve(
      frame_stating(truth, {70, 0, 0}), seen_stars(all_sky_solver().catalogue(), truth, random));
  ASSERT_TRUE(solution.solved && solution.lost_in_space);
  EXPECT_LT(largest_miss_px(solution.view, truth), 0.05);
}

// At a limit loose enough to be reached, noise must not reach it more often than stated.
TEST(LostInSpace, KeepsToItsFalseAlarmProbabilityEvenWhereSourcesCrowd) {
  const StarSolver solver(all_sky_solver().catalogue(), {.false_alarm_probability = 0.1});
  Random random(8);
  int alarms = 0;
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<Source> sources;
    add_false_sources(sources, 300, 9, Eigen::Vector2d::Constant(trial % 2 == 0 ? 1023 : 400),
                      random);
    const StarSolution solution = solver.solve({.camera = made_camera(10)}, sources);
    alarms += solution.log10_false_alarm < -1;
    EXPECT_GT(solution.log10_false_alarm, -4);
    EXPECT_NE(solution.solved, !solution.reason.empty());
  }
  EXPECT_LE(alarms, 3);
}

TEST(StarSolver, SaysWhyItFails) {
  EXPECT_THAT(all_sky_solver().solve({.camera = made_camera(5)}, {}).reason,
              testing::HasSubstr("0 sources"));
  const std::vector<Source> same(20, made_source({5, 5}, 3));
  EXPECT_THAT(all_sky_solver().solve({.camera = made_camera(0.3)}, same).reason,
              testing::HasSubstr("no pointing"));
  EXPECT_THAT(all_sky_solver().solve(frame_stating({made_camera(10)}), same).reason,
              testing::HasSubstr("no sky"));
}

}  // namespace
}  // namespace cometnav::test
