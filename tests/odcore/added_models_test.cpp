// A program's own observable and force, through the public interfaces alone.
#include <gmock/gmock.h>

#include "cometnav/odcore/sequential_filter.hpp"

#include "odcore/example_models.hpp"
#include "odcore/orbit_scene.hpp"
#include "support/allocations.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

// Hourly, with a sigma of 0.5 m.
MeasurementGroup radar_group(OrbitScene& scene, const std::function<double(int hour)>& error_m) {
  std::vector<Epoch> times;
  std::vector<double> ranges_m;
  for (int hour = 0; hour <= 72; ++hour) {
    times.push_back(OrbitScene::at(3600 * hour));
    ranges_m.push_back(scene.state(times.back()).head<3>().norm() + error_m(hour) +
                       0.5 * scene.random.normal());
  }
  return {.name = "radar", .model = std::make_shared<RadarRange>(times, ranges_m, 0.5)};
}

void expect_model_parameter(const OrbitSolution& solution, const std::string& name, double truth,
                            double largest_sigma) {
  const ParameterEstimate& found = parameter(solution, name);
  EXPECT_NEAR(found.value, truth, 3.5 * found.sigma) << name;
  EXPECT_LT(found.sigma, largest_sigma) << name;
}

TEST(AddedObservable, BothFiltersSolveForItsBiasEditItAndNameItsResiduals) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(2),
                      radar_group(scene, [](int hour) { return hour == 40 ? 60 : 12; })};
  run.unknowns.model_parameters["radar_bias"] = solved(100);
  run.editing = Editing();
  for (const bool sequential : {false, true}) {
    run.sequential = sequential;
    const OrbitSolution solution = determine_orbit(run);
    expect_model_parameter(solution, "radar_bias", 12, 1);
    EXPECT_EQ(solution.groups[1].used, 72);
    const auto outlier = std::ranges::find_if(solution.residuals, &Residual::edited);
    ASSERT_NE(outlier, solution.residuals.end());
    EXPECT_EQ(outlier->measurement, 40);
    EXPECT_EQ(name_of(solution, outlier->group, outlier->type), "radar");
    EXPECT_EQ(unit_of(solution, outlier->group, outlier->type), "km");
    EXPECT_FALSE(is_tracking(outlier->type));
    EXPECT_NEAR(outlier->value, 0.048, 0.002);
    EXPECT_DOUBLE_EQ(outlier->sigma, 0.0005);
  }
}

TEST(AddedObservable, GroupsShareAParameterWhichMayHaveBatches) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  const auto step_m = [](int hour) { return hour < 30 ? 5 : -9; };
  run.measurements = {scene.positions(0.5), radar_group(scene, step_m), radar_group(scene, step_m)};
  run.unknowns.model_parameters["radar_bias"] = {
      .role = Role::solved,
      .batches = Batches{.breaks = {OrbitScene::at(0), OrbitScene::at(30 * 3600)}, .sigma = {50}}};
  const OrbitSolution batch = determine_orbit(run);
  expect_model_parameter(batch, "radar_bias[0]", 5, 0.5);
  expect_model_parameter(batch, "radar_bias[1]", -9, 0.5);
  run.sequential = true;
  const OrbitSolution sequential = determine_orbit(run);
  ASSERT_TRUE(sequential.found()) << sequential.reason;
  const Vector6d apart = state_of(sequential.trajectory.back()) - state_of(batch.trajectory.back());
  EXPECT_LT(apart.head<3>().norm(), 0.05);
}

TEST(AddedObservable, AMistakeInItsUseIsNamed) {
  OrbitScene scene;
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(2), radar_group(scene, [](int) { return 0; })};
  run.unknowns.model_parameters["radar_bais"] = solved(1);
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("radar_bais is to be estimated"));
  run.measurements[1].model =
      std::make_shared<RadarRange>(std::vector{OrbitScene::at(0)}, std::vector{1e4}, 0);
  EXPECT_THAT(error_of([&] { determine_orbit(run); }), HasSubstr("positive definite"));
}

TEST(AddedForce, FollowsItsClosedFormAcrossItsBreak) {
  const Epoch start = OrbitScene::at(0);
  const Dynamics dynamics{.harmonics = {1000, {{3, 0}}},
                          .forces = {std::make_shared<Outburst>(start + 1000, 1e-6),
                                     std::make_shared<Outburst>(start + 3000, 5e-6)}};
  const Eigen::Index first = first_added_coefficient(dynamics);
  EXPECT_EQ(first, coefficient_index::harmonic(3, 3, true) + 1);
  Propagator propagator(dynamics, std::array{first + 1, first});
  propagator.start(start, start + 5000, {{0, 1e4, 0}}, nominal_coefficients(dynamics), true);
  ASSERT_TRUE(propagator.advance_to(start + 5000));
  EXPECT_NEAR(propagator.state().position_m.y(), 1e4 + 1e-6 * 8e6 + 5e-6 * 2e6, 1e-9);
  EXPECT_NEAR(propagator.partials()(1, state_index::size), 2e6, 1e-6);
  EXPECT_NEAR(propagator.partials()(1, state_index::size + 1), 8e6, 1e-6);
  // The motion is along a ray from the centre, so a step aside grows in proportion.
  EXPECT_NEAR(propagator.partials()(0, 0), 1.0018, 1e-12);
}

TEST(AddedForce, BothFiltersSolveForItsCoefficientBesideTheHarmonics) {
  constexpr double from_s = 24 * 3600;
  OrbitScene scene({.c20 = -0.3, .radial_m_s2 = [](double t) { return t > from_s ? 3e-8 : 0; }});
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(0.1)};
  run.dynamics.forces = {std::make_shared<Outburst>(OrbitScene::at(from_s), 0)};
  run.unknowns.harmonics = {Role::solved, 2};
  run.unknowns.model_parameters["outburst"] = solved(1e-7);
  for (const bool sequential : {false, true}) {
    run.sequential = sequential;
    const OrbitSolution solution = determine_orbit(run);
    expect_model_parameter(solution, "outburst", 3e-8, 3e-10);
    expect_model_parameter(solution, "C20", -0.3, 0.02);
  }
}

TEST(AddedModels, TheSequentialFilterTakesThemWithoutAllocating) {
  OrbitScene scene({.radial_m_s2 = [](double) { return 2e-8; }});
  const auto radar = radar_group(scene, [](int) { return 3; }).model;
  const std::vector<Epoch> times = radar->times();
  const Dynamics dynamics{.gm_m3_s2 = 666, .forces = {std::make_shared<Outburst>(times[0] - 1, 0)}};
  using Target = FilterVariable::Target;
  const Vector6d start = scene.state(times[0]);
  SequentialFilter filter(
      dynamics, {.time = times[0],
                 .state = {start.head<3>(), start.tail<3>()},
                 .state_sigmas = StateChange::Constant(1e-7),
                 .coefficients = nominal_coefficients(dynamics),
                 .variables = {{Target::coefficient, first_added_coefficient(dynamics), 0, 1e-7},
                               {Target::model_parameter, 1, 0, 10}},
                 .model_parameters = Eigen::Vector2d(99, 1)});
  const std::array<Eigen::Index, 1> bias{1};
  const std::size_t before = allocations_so_far();
  bool followed = true;
  for (std::size_t k = 0; k < times.size(); ++k)
    followed = followed && filter.advance_to(times[k]) && filter.add(*radar, k, bias).converged;
  EXPECT_EQ(allocations_so_far(), before);
  EXPECT_TRUE(followed);
  EXPECT_NEAR(filter.value(0), 2e-8, 1e-10);
  EXPECT_NEAR(filter.value(1), 3 - 1, 0.4);
}

}  // namespace
}  // namespace cometnav::test
