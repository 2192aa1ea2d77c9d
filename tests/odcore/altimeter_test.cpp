#include <Eigen/Cholesky>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/lander/mesh_services.hpp"
#include "cometnav/odcore/altimeter.hpp"

#include "odcore/orbit_scene.hpp"
#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const Eigen::Vector3d half_box_m(2000, 1100, 1000);

std::shared_ptr<const ShapeSurface> box_surface(double scale = 1) {
  return surface_of(RayCaster(box(-scale * half_box_m, scale * half_box_m)));
}

// A ray is in the box once it is between all three pairs of faces.
double range_to_box_m(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& beam) {
  return ((-half_box_m.array() * beam.array().sign() - origin_m.array()) / beam.array()).maxCoeff();
}

// Every 20 minutes, with a sigma of 1 m, at places scattered over the middle of the body. They keep
// clear of its edges, where the sequential filter may linearise about the wrong face for good.
std::vector<AltimeterObservation> shots_in(OrbitScene& scene, double bias_m) {
  std::vector<AltimeterObservation> shots;
  while (shots.size() <= 216) {
    const double time_s = 1200 * static_cast<double>(shots.size());
    const Eigen::Vector3d position_m = scene.state(OrbitScene::at(time_s)).head<3>();
    const Eigen::Vector3d beam =
        (700 * scene.random.normal_vector().normalized() - position_m).normalized();
    const Eigen::Matrix3d turn = scene.body_from_j2000(time_s);
    const double range_m = range_to_box_m(turn * position_m, turn * beam);
    const Eigen::Vector3d inside_m = half_box_m - (turn * (position_m + range_m * beam)).cwiseAbs();
    if ((inside_m.array() < 150).count() > 1) continue;
    shots.push_back({OrbitScene::at(time_s), range_m + bias_m + scene.random.normal(), 1, beam});
  }
  return shots;
}

OrbitRun altimeter_run(OrbitScene& scene, double bias_m) {
  OrbitRun run = scene.run();
  run.measurements = {
      {.name = "altimeter", .model = make_altimeter_model(shots_in(scene, bias_m), box_surface())}};
  const Vector6d start = scene.state(OrbitScene::at(0));
  run.initial_state = {OrbitScene::at(0),
                       {start.head<3>() + 20 * scene.random.normal_vector(),
                        start.tail<3>() + 2e-4 * scene.random.normal_vector()}};
  run.unknowns.position = solved(20);
  run.unknowns.velocity = solved(2e-4);
  run.unknowns.model_parameters["altimeter_bias"] = solved(5);
  run.diagnose = false;
  return run;
}

TEST(Altimeter, GivesTheClosedFormOnABox) {
  const auto computed_m = [](const AltimeterObservation& shot, const MeasurementModel::Input& at) {
    return shot.range_m - make_altimeter_model({shot}, box_surface())->residual(0, at).value(0);
  };
  // From 4 km above the top face, at a slope of 3 in 4.
  const AltimeterObservation slant{.range_m = 1, .direction = {0.6, 0, -0.8}};
  MeasurementModel::Input at{{.position_m = {-2500, 0, 5000}}};
  EXPECT_NEAR(computed_m(slant, at), 5000, 1e-6);
  at.parameters(0) = 7;
  at.shape_scale = 1.1;
  at.shape_shift_m = {0, 0, 20};
  EXPECT_NEAR(computed_m(slant, at), (5000 - 1120) / 0.8 + 7, 1e-6);

  // A quarter turn brings the long axis under the spacecraft.
  const AltimeterObservation down{.range_m = 1, .direction = {0, -1, 0}, .offset_m = {0, -2, 0}};
  at = {{.position_m = {0, 9000, 0}}};
  EXPECT_NEAR(computed_m(down, at), 9000 - 2 - 1100, 1e-6);
  at.state.body_from_j2000 = internal::rotation_by({0, 0, radians(90)});
  EXPECT_NEAR(computed_m(down, at), 9000 - 2 - 2000, 1e-6);

  // This beam passes 300 m beside the box.
  const AltimeterObservation beside{.range_m = 9000, .direction = {0, -1, 0}};
  EXPECT_NEAR(computed_m(beside, {{.position_m = {2300, 9000, 0}}}), 9000 + 300, 1e-6);
}

TEST(Altimeter, PartialsMatchFiniteDifferencesForAHitAndAMiss) {
  MeasurementModel::Input at{.state = {.position_m = {9000, -7000, 6000},
                                       .body_from_j2000 = internal::rotation_by({0.3, -1.1, 2.0})},
                             .shape_shift_m = {12, -30, 8},
                             .shape_scale = 1.03};
  at.parameters(0) = 4;
  for (const double aside_m : {300, 6000}) {
    const Eigen::Vector3d beam =
        (Eigen::Vector3d(aside_m, aside_m, 0) - at.state.position_m).normalized();
    const auto model = make_altimeter_model({{{}, 11'000, 1, beam, {1, -2, 3}}}, box_surface());
    const MeasurementResidual analytic = model->residual(0, at);
    const auto expect_slope = [&](double slope, double step, const auto& change) {
      MeasurementModel::Input ahead = at;
      MeasurementModel::Input behind = at;
      change(ahead, step);
      change(behind, -step);
      const double numeric =
          (model->residual(0, behind).value(0) - model->residual(0, ahead).value(0)) / (2 * step);
      EXPECT_NEAR(slope, numeric, 1e-6 * (1 + std::abs(numeric))) << aside_m;
    };
    for (Eigen::Index k = 0; k < state_index::size; ++k) {
      expect_slope(
          analytic.by_state(0, k), k < state_index::attitude ? 0.1 : 1e-5,
          [k](auto& in, double step) { in.state = in.state + step * StateChange::Unit(k); });
    }
    for (Eigen::Index k = 0; k < 3; ++k) {
      expect_slope(analytic.by_shape(0, k), 0.1,
                   [k](auto& in, double step) { in.shape_shift_m(k) += step; });
    }
    expect_slope(analytic.by_shape(0, 3), 1e-5,
                 [](auto& in, double step) { in.shape_scale += step; });
    expect_slope(analytic.by_parameter(0, 0), 0.1,
                 [](auto& in, double step) { in.parameters(0) += step; });
  }
}

// The mean of a chi-square of n degrees over 60 trials has a sigma of sqrt(n / 30).
TEST(Altimeter, AloneItGivesTheOrbitInBothFiltersWithSigmasThatHold) {
  constexpr int trials = 60;
  for (const bool sequential : {false, true}) {
    Eigen::Array3d means = Eigen::Array3d::Zero();
    for (int seed = 1; seed <= trials; ++seed) {
      OrbitScene scene({}, seed);
      const double bias_m = 5 * scene.random.normal();
      OrbitRun run = altimeter_run(scene, bias_m);
      run.sequential = sequential;
      const OrbitSolution solution = determine_orbit(run);
      ASSERT_TRUE(solution.found()) << solution.reason;
      const std::string warnings = fmt::format("{}", fmt::join(solution.warnings, "\n"));
      ASSERT_THAT(warnings, testing::HasSubstr("errors of the shape's size and origin"));
      ASSERT_EQ(warnings.find("sharp edge") != std::string::npos, sequential);
      const OrbitPoint& last = solution.trajectory.back();
      const Vector6d error = state_of(last) - scene.state(last.time);
      const ParameterEstimate& bias = parameter(solution, "altimeter_bias");
      means += Eigen::Array3d(error.dot(last.covariance.llt().solve(error)),
                              std::pow((bias.value - bias_m) / bias.sigma, 2),
                              error.head<3>().squaredNorm()) /
               trials;
    }
    RecordProperty(sequential ? "sequential" : "batch", fmt::format("{}", fmt::join(means, " ")));
    EXPECT_NEAR(means(0), 6, 1.35) << sequential;
    EXPECT_NEAR(means(1), 1, 0.55) << sequential;
    EXPECT_LT(std::sqrt(means(2)), 1) << sequential;
  }
}

// Images alone cannot tell a larger body from a nearer one.
TEST(Altimeter, GivesTheScaleOfAShapeThatTheImagesShare) {
  OrbitScene scene;
  OrbitRun run = altimeter_run(scene, 0);
  run.unknowns.model_parameters.clear();
  run.measurements = {scene.images({}),
                      {.model = make_altimeter_model(shots_in(scene, 0), box_surface(1 / 1.01))}};
  for (Landmark& landmark : run.landmarks) landmark.position_m /= 1.01;
  run.unknowns.optical_scale = solved(0.02);
  run.unknowns.gm = solved(30);
  for (const bool sequential : {false, true}) {
    run.sequential = sequential;
    const OrbitSolution solution = determine_orbit(run);
    const ParameterEstimate& scale = parameter(solution, "optical_scale");
    EXPECT_NEAR(scale.value, 1.01, 3.5 * scale.sigma) << sequential;
    EXPECT_LT(scale.sigma, 1e-4);
  }
}

TEST(Altimeter, SeesACorrectionToTheRotation) {
  const OrbitTruth usual;
  OrbitScene scene({.spin_rad_s = usual.spin_rad_s + 2e-8});
  OrbitRun run = altimeter_run(scene, 0);
  run.unknowns.spin_rate_offset = solved(1e-7);
  const OrbitSolution solution = determine_orbit(run);
  const ParameterEstimate& offset = parameter(solution, "spin_rate_offset");
  EXPECT_NEAR(offset.value, 2e-8, 3.5 * offset.sigma);
  EXPECT_LT(offset.sigma, 4e-9);
}

class AltimeterRunFile : public testing::Test {
 protected:
  AltimeterRunFile() {
    write_obj(scratch / "box.obj", box(-half_box_m, half_box_m), 1);
    const OrbitTruth truth;
    scratch.write(
        "body.yaml",
        fmt::format("gm_m3_s2: 666\nshape: {{file: box.obj, unit: m}}\nrotation: "
                    "{{pole_ra_deg: {}, pole_dec_deg: {}, w_deg: 0, wdot_deg_per_day: {}}}\n",
                    degrees(truth.pole_ra_rad), degrees(truth.pole_dec_rad),
                    degrees(truth.spin_rad_s) * day_s));
    OrbitScene scene;
    std::string table = "time_utc,range_km,sigma_m,direction_x,direction_y,direction_z\n";
    for (const AltimeterObservation& shot : shots_in(scene, 8)) {
      table += fmt::format("{},{},1,{}\n", shot.time.iso(TimeScale::utc, 6), shot.range_m / 1000,
                           fmt::join(shot.direction, ","));
    }
    scratch.write("ranges.csv", table);
  }

  std::filesystem::path run_file(const std::string& keys, const std::string& more = "") const {
    return scratch.write(
        "run.yaml",
        fmt::format(
            "body: body.yaml\nmeasurements: [{{type: altimeter, {}}}]\ninitial_state: "
            "{{time_utc: {}, position_m: [15020, 10, -20], velocity_m_s: [0, 0.15, 0.14]}}\n{}",
            keys, OrbitScene::at(0).iso(TimeScale::utc, 6), more));
  }

  Scratch scratch;
};

TEST_F(AltimeterRunFile, SolvesForTheBiasWithinAWindow) {
  const std::string keys =
      "file: ranges.csv, to_utc: " + OrbitScene::at(200.5 * 1200).iso(TimeScale::utc);
  const OrbitSolution solution = determine_orbit(read_orbit_run(
      run_file(keys, "solve_for: {altimeter_bias: {sigma_m: 20}}"), mesh_services()));
  const ParameterEstimate& bias = parameter(solution, "altimeter_bias");
  EXPECT_NEAR(bias.value, 8, 3.5 * bias.sigma);
  EXPECT_LT(bias.sigma, 1);
  EXPECT_EQ(solution.groups[0].used, 201);
  EXPECT_NEAR(solution.groups[0].normalised_rms, 1, 0.15);
}

TEST_F(AltimeterRunFile, SaysWhatIsWrong) {
  const auto refusal = [&](const std::string& keys, const ShapeServices& shapes) {
    return error_of([&] { read_orbit_run(run_file(keys), shapes); });
  };
  EXPECT_THAT(refusal("file: ranges.csv", {}), HasSubstr("mesh_services()"));
  EXPECT_THAT(refusal("file: ranges.csv, from_utc: 2001-01-01T00:00", mesh_services()),
              HasSubstr("none between"));
  scratch.write("bad.csv",
                "time_utc,range_m,direction_x,direction_y,direction_z\n"
                "2000-01-01T12:00,9000,0,0,2\n");
  EXPECT_THAT(refusal("file: bad.csv", mesh_services()), HasSubstr("expected sigma_m"));
  EXPECT_THAT(refusal("file: bad.csv, sigma_m: 1", mesh_services()),
              AllOf(HasSubstr("bad.csv"), HasSubstr("length one")));
}

// A box is heavier towards its ends than a point is, by MacCullagh's formula.
TEST_F(AltimeterRunFile, TheSameServicesGiveThePolyhedronsGravity) {
  const OrbitRun run =
      read_orbit_run(run_file("file: ranges.csv", "gravity: {model: polyhedron}"), mesh_services());
  const Eigen::Array3d squares_m2 = half_box_m.array().square() / 3;
  const double share = (2 * squares_m2.x() - squares_m2.y() - squares_m2.z()) / (2 * 1e10);
  EXPECT_NEAR(run.dynamics.field->at({1e5, 0, 0}).potential_m2_s2 / (666 / 1e5), 1 + share, 1e-7);
}

}  // namespace
}  // namespace cometnav::test
