#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "cometnav/internal/integrator.hpp"

namespace cometnav {
namespace {

struct KeplerEquation : DifferentialEquation {
  void rate(double /*time*/, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override {
    ++evaluations;
    derivative << state.tail<2>(), -state.head<2>() / std::pow(state.head<2>().norm(), 3);
  }
  int evaluations = 0;
};

// On an ellipse of eccentricity 0.7 and period 2 pi, from Kepler's equation.
Eigen::Vector4d on_ellipse(double time) {
  constexpr double e = 0.7;
  double anomaly = time;
  for (int k = 0; k < 200; ++k) anomaly = time + e * std::sin(anomaly);
  const double minor = std::sqrt(1 - e * e);
  const double rate = 1 / (1 - e * std::cos(anomaly));
  return {std::cos(anomaly) - e, minor * std::sin(anomaly), -rate * std::sin(anomaly),
          minor * rate * std::cos(anomaly)};
}

TEST(Integrator, FollowsAnEllipseBothWaysAtAndBetweenItsSteps) {
  for (const double end : {4 * std::numbers::pi, -7.0}) {
    KeplerEquation equation;
    Integrator integrator(Eigen::Vector4d::Constant(1e-12));
    integrator.start(equation, 0, on_ellipse(0));
    while (integrator.time() != end) {
      ASSERT_TRUE(integrator.step_towards(end));
      const DenseStep& step = integrator.dense_step();
      const double time = step.start + 0.37 * (step.end - step.start);
      Eigen::Vector4d between;
      step.state_at(time, between);
      EXPECT_LT((between - on_ellipse(time)).norm(), 1e-8);
    }
    EXPECT_LT((integrator.state() - on_ellipse(end)).norm(), 1e-8);
    EXPECT_LT(equation.evaluations, 3500);
  }
}

TEST(Integrator, IsOfOrderEight) {
  const auto error = [](double step) {
    KeplerEquation equation;
    Integrator integrator(Eigen::Vector4d::Constant(INFINITY),
                          {.first_step = step, .longest_step = step});
    integrator.start(equation, 1, on_ellipse(1));
    while (integrator.time() < 5 && integrator.step_towards(5)) {
    }
    return (integrator.state() - on_ellipse(5)).norm();
  };
  EXPECT_NEAR(std::log2(error(0.25) / error(0.125)), 8, 1);
}

TEST(Integrator, StopsAtASingularity) {
  KeplerEquation equation;
  Integrator integrator(Eigen::Vector4d::Constant(1e-10));
  integrator.start(equation, 0, Eigen::Vector4d(1, 0, 0, 0));
  for (int k = 0; k < 10'000 && integrator.step_towards(2); ++k) {
  }
  EXPECT_NEAR(integrator.time(), std::numbers::pi / std::sqrt(8), 1e-6);  // the time of free fall
  EXPECT_FALSE(integrator.step_towards(2));
}

}  // namespace
}  // namespace cometnav
