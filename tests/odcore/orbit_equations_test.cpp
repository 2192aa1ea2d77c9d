// The equations of a run, before any is solved.
#include <Eigen/LU>
#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"

#include "odcore/orbit_scene.hpp"
#include "orbit/batch_problem.hpp"

namespace cometnav::test {
namespace {

// What the links and the sigmas of four batches amount to.
Eigen::Matrix4d covariance_of_batches(const Process& process) {
  const Batches batches{
      process,
      0,
      {OrbitScene::at(0), OrbitScene::at(10), OrbitScene::at(20), OrbitScene::at(45)},
      {2}};
  Parameters parameters;
  const Quantity quantity({"p", ""}, Eigen::VectorXd::Zero(1),
                          {.role = Role::solved, .batches = batches},
                          {OrbitScene::at(0), OrbitScene::at(50)}, parameters);
  parameters.assign_columns();
  Eigen::Matrix4d rows = Eigen::Matrix4d::Identity() / 2;
  for (const Link& link : parameters.links()) {
    for (Eigen::Index k = 0; k < link.weights.cols(); ++k)
      rows(parameters[link.parameters[0]].column, parameters[link.parameters[k]].column) =
          link.weights(k);
  }
  return (rows.transpose() * rows).inverse();
}

TEST(Processes, SequentialEquationsAmountToTheDenseCovariance) {
  const Eigen::Vector4d starts_s(0, 10, 20, 45);
  const Eigen::Matrix4d apart_s =
      (starts_s.replicate<1, 4>().rowwise() - starts_s.transpose()).cwiseAbs();
  const Eigen::Matrix4d correlated = 4 * (-apart_s / 30).array().exp();  // eq. 38
  const Eigen::Matrix4d sum = Eigen::Matrix4d::Ones().triangularView<Eigen::Lower>();
  using enum Process::Kind;
  EXPECT_TRUE(covariance_of_batches({exponential, 0}).isApprox(4 * Eigen::Matrix4d::Identity()));
  EXPECT_TRUE(covariance_of_batches({exponential, 30}).isApprox(correlated, 1e-10));
  EXPECT_TRUE(covariance_of_batches({walk, 0}).isApprox(4 * sum * sum.transpose(), 1e-10));
  EXPECT_TRUE(
      covariance_of_batches({walk, 30}).isApprox(sum * correlated * sum.transpose(), 1e-10));
}

OrbitRun run_with_every_unknown() {
  OrbitScene scene({.c20 = -0.5}, 1, 24);
  OrbitRun run = scene.run();
  run.measurements = {scene.positions(3), scene.images({.shared = 0.1}), {.name = "directions"}};
  run.measurements[2].directions.push_back(
      {OrbitScene::at(5 * hour_s), 3.3, -0.17, 1e-6 * Eigen::Matrix2d::Identity()});
  run.dynamics.harmonics.terms = {{2, 0, -0.4, 0}, {2, 2, 0.2, 0.1}};
  run.dynamics.inertia_m2 = Eigen::Vector3d(1e6, 1.7e6, 1.9e6).asDiagonal();
  run.dynamics.sun = Trajectory([](const Epoch& time) {
    const Eigen::Vector3d velocity_m_s(2e3, 15e3, -4e3);
    return Trajectory::State{
        Eigen::Vector3d(2e11, 1e11, 0) + (time - OrbitScene::at(0)) * velocity_m_s, velocity_m_s};
  });
  run.dynamics.spacecraft = {.mass_kg = 1000, .area_m2 = 30};
  run.dynamics.coma = {{.production_kg_s = 1}};
  run.manoeuvres = {{"inside", OrbitScene::at(4 * hour_s), 2e-3, Eigen::Vector3d::UnitY()},
                    {"between", OrbitScene::at(8 * hour_s), 3e-3}};
  for (Manoeuvre& burn : run.manoeuvres) burn.duration_s = 5 * hour_s;  // over some measurements
  run.off_loadings = {{OrbitScene::at(20 * hour_s)}};
  run.arcs.breaks = {{OrbitScene::at(8 * hour_s)}, {OrbitScene::at(16 * hour_s), 100}};

  const auto in_batches = [](double sigma, const Process& process) {
    return Estimate{.role = Role::solved,
                    .sigma = {sigma},
                    .batches = Batches{process, 8 * hour_s, {}, {sigma}}};
  };
  Unknowns& unknowns = run.unknowns;
  unknowns.gm = solved(1);
  unknowns.harmonics = {Role::solved, 2, 0.1, {"C10"}};
  unknowns.srp_scale = unknowns.srp_across = unknowns.optical_scale = solved(0.01);
  unknowns.drag_scale = in_batches(0.1, {Process::Kind::walk, 1e5});
  unknowns.acceleration = in_batches(1e-8, {Process::Kind::exponential, 1e5});
  unknowns.manoeuvres = {.role = Role::solved, .delay_sigma_s = 100};
  unknowns.off_loadings = Role::solved;
  unknowns.attitude = solved(1e-4);
  unknowns.spin = solved(1e-9);
  unknowns.inertia = solved(100);
  unknowns.body_torque = unknowns.inertial_torque = in_batches(1e-7, {});
  unknowns.comet_position = solved(1e3);
  unknowns.comet_velocity = solved(0.01);
  unknowns.outgassing = solved(1e-8);
  unknowns.optical_shift = solved(1);
  unknowns.optical_turn = unknowns.pole_offset = unknowns.meridian_offset = solved(1e-3);
  unknowns.spin_rate_offset = solved(1e-8);
  unknowns.time_offset = solved(10);
  unknowns.alignment = in_batches(1e-4, {});
  unknowns.pointing_sigma_rad.setConstant(1e-4);
  unknowns.landmarks = {.solved = true, .sigma_m = 2, .no_net_scale = true};
  run.constraints = {{{{"C20", 1}, {"C22", 2}}, 0.01, 0.01}};
  return run;
}

// A^T b, which is minus half the cost's gradient, and the squared norms of A's columns.
std::pair<Eigen::VectorXd, Eigen::VectorXd> descent_of(const LinearProblem& problem) {
  const Eigen::Index landmarks = 3 * std::ssize(problem.landmarks);
  Eigen::VectorXd descent = Eigen::VectorXd::Zero(problem.solved + landmarks);
  Eigen::VectorXd squares = descent;
  const auto add = [&](const auto& columns, const Eigen::MatrixXd& partials,
                       const Eigen::VectorXd& residuals) {
    descent(columns) += partials.transpose() * residuals;
    squares(columns) += partials.colwise().squaredNorm().transpose();
  };
  add(Eigen::seqN(0, problem.solved), problem.prior_weights.asDiagonal(),
      problem.prior_weights.cwiseProduct(problem.prior_offsets));
  add(Eigen::seqN(problem.solved, landmarks), problem.landmark_constraints,
      problem.landmark_constraint_residuals);
  for (Eigen::Index k = 0; k < landmarks / 3; ++k) {
    const auto& [weight, offset] = problem.landmarks[k];
    add(Eigen::seqN(problem.solved + 3 * k, 3), weight.asDiagonal(), weight.cwiseProduct(offset));
  }
  for (const Equations& link : problem.links) add(link.columns, link.partials, link.residuals);
  for (const ArcEquations& arc : problem.arcs) {
    for (const Equations& set : arc.sets) add(set.columns, set.partials, set.residuals);
    for (const ImageEquations& image : arc.images) {
      for (const Sight& sight : image.sights) {
        add(image.columns, sight.by_pose * image.pose_partials, sight.residual);
        add(Eigen::seqN(problem.solved + 3 * sight.landmark, 3), sight.by_landmark, sight.residual);
      }
    }
  }
  return {descent, squares};
}

TEST(OrbitEquations, EveryColumnMatchesFiniteDifferencesOfTheCost) {
  const OrbitRun run = run_with_every_unknown();
  const OrbitModel model(run);
  BatchProblem problem(model);
  problem.weights.matching_slack = 1e4;
  ASSERT_EQ(model.arcs.size(), 3);

  // Away from the first guess, so that no delay, batch or gap is zero.
  const Eigen::VectorXd units = descent_of(problem.linearise()).second.cwiseSqrt().cwiseInverse();
  const Eigen::VectorXd pattern = Eigen::VectorXd::LinSpaced(units.size(), 1, 1e3).array().sin();
  problem.estimate = problem.moved(units.cwiseProduct(pattern));

  const auto [descent, squares] = descent_of(problem.linearise());
  for (Eigen::Index k = 0; k < model.parameters.solved() + 6; ++k) {
    const Eigen::VectorXd step = Eigen::VectorXd::Unit(descent.size(), k) / std::sqrt(squares(k));
    const double numeric =
        (problem.evaluate(problem.moved(-step)).cost - problem.evaluate(problem.moved(step)).cost) /
        4;
    EXPECT_NEAR(descent.dot(step), numeric, 1e-3 + 1e-3 * std::abs(numeric))
        << (k < model.parameters.solved()
                ? model.parameters[model.parameters.estimated()[k]].about.name
                : "landmark");
  }
}

}  // namespace
}  // namespace cometnav::test
