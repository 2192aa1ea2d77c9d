#include <algorithm>
#include <cmath>

#include "cometnav/jobs/target.hpp"

#include "jobs/planning_files.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

struct Target : BallWorld {
  TargetingSolution solve(const std::string& body, const Eigen::Vector3d& position_m,
                          const Eigen::Vector3d& velocity_m_s, const std::string& targeting,
                          const std::string& state_sigmas = "") {
    result = jobs::run(jobs::TargetJob{run_from(body, position_m, velocity_m_s,
                                                "targeting: {" + targeting + "}\n", state_sigmas)});
    return result.solution;
  }

  static double circular_m_s(double orbit_m) { return std::sqrt(gm / orbit_m); }

  jobs::TargetResult result;
};

// With its burns free in time, and a third that it has no use for.
TEST_F(Target, FindsHohmannsTransfer) {
  constexpr double low_m = 5000;
  constexpr double high_m = 10'000;
  const double transfer_s = pi * std::sqrt(std::pow((low_m + high_m) / 2, 3) / gm);
  const double coast_s = 2 * hour_s;
  const double phase_rad =
      pi + hour_s * circular_m_s(low_m) / low_m + coast_s * circular_m_s(high_m) / high_m;
  const Eigen::Vector3d out(std::cos(phase_rad), std::sin(phase_rad), 0);
  const TargetingSolution solution = solve(
      "point", {low_m, 0, 0}, {0, circular_m_s(low_m), 0},
      fmt::format(
          "manoeuvres: [{{time_utc: {}, latest_utc: {}}}, {{time_utc: {}}}, {{time_utc: {}, "
          "latest_utc: {}}}], "
          "goals: [{{time_utc: {}, position_m: [{}], velocity_m_s: [{}]}}]",
          utc(0), utc(3 * hour_s), utc(transfer_s / 2), utc(transfer_s - hour_s),
          utc(transfer_s + 2.5 * hour_s), utc(hour_s + transfer_s + coast_s),
          fmt::join(Eigen::Vector3d(high_m * out), ", "),
          fmt::join(Eigen::Vector3d(circular_m_s(high_m) * Eigen::Vector3d::UnitZ().cross(out)),
                    ", ")));
  ASSERT_TRUE(solution.found()) << solution.reason;
  const double leave_m_s = circular_m_s(low_m) * (std::sqrt(2 * high_m / (low_m + high_m)) - 1);
  const double arrive_m_s = circular_m_s(high_m) * (1 - std::sqrt(2 * low_m / (low_m + high_m)));
  EXPECT_NEAR(solution.total_m_s() / (leave_m_s + arrive_m_s), 1, 2e-3);
  EXPECT_LT(solution.manoeuvres[1].delta_v_m_s, 0.02 * leave_m_s);
}

// Each leg is half of an ellipse between two radii, which takes a known time. Flown with no burns
// the path is soon revolutions away from the goals.
TEST_F(Target, FliesATourOfTwentyLegs) {
  const auto radius_m = [](int leg) { return 6000.0 + 1500 * (leg * 3 % 5); };
  const auto speed_m_s = [](double at_m, double other_m) {
    return std::sqrt(2 * gm * other_m / (at_m * (at_m + other_m)));
  };
  std::string burns;
  std::string goals;
  double time_s = 0;
  double total_m_s = 0;
  for (int leg = 0; leg < 20; ++leg) {
    const double from_m = radius_m(leg);
    const double to_m = radius_m(leg + 1);
    burns += fmt::format("{{time_utc: {}}}, ", utc(time_s));
    time_s += pi * std::sqrt(std::pow((from_m + to_m) / 2, 3) / gm);
    goals += fmt::format("{{time_utc: {}, position_m: [{}, 0, 0]}}, ", utc(time_s),
                         leg % 2 == 0 ? -to_m : to_m);
    total_m_s +=
        std::abs(speed_m_s(from_m, to_m) - speed_m_s(from_m, radius_m(std::max(leg - 1, 0))));
  }
  const TargetingSolution solution =
      solve("point", {radius_m(0), 0, 0}, {0, circular_m_s(radius_m(0)), 0},
            fmt::format("manoeuvres: [{}], goals: [{}]", burns, goals));
  ASSERT_TRUE(solution.found()) << solution.reason;
  EXPECT_NEAR(solution.total_m_s() / total_m_s, 1, 0.01);
}

// Far from any mass, the burn is the miss over the time, and each error grows in a straight line.
TEST_F(Target, GivesTheDispersionOfAStraightLine) {
  const TargetingSolution solution =
      solve("speck", {1e5, 0, 0}, {0, 0, 0},
            fmt::format("manoeuvres: [{{time_utc: {}}}], goals: [{{time_utc: {}, position_m: "
                        "[1.0e5, 3000, 4000]}}]",
                        utc(0), utc(1e4)),
            ", sigma_m: 30, sigma_m_s: 0.004");
  EXPECT_NEAR(solution.manoeuvres[0].delta_v_m_s, 0.5, 1e-4);
  EXPECT_NEAR(solution.goals[0].knowledge_sigma, std::sqrt(3) * 50, 0.1);
  EXPECT_NEAR(solution.goals[0].execution_sigma,
              5000 * std::hypot(0.05, std::numbers::sqrt2 * radians(1.7)), 0.5);

  jobs::write(result, scratch / "out");
  jobs::PlanningStart flown =
      run_from("speck", {1e5, 0, 0}, {0, 0, 0}, "manoeuvres: out/manoeuvres.csv\n");
  flown.until = start + 1e4;
  const Eigen::Vector3d end_m =
      jobs::run(jobs::PropagateJob{flown}).propagation.orbit.trajectory.back().state.position_m;
  EXPECT_LT((end_m - Eigen::Vector3d(1e5, 3000, 4000)).norm(), 1);
}

TEST_F(Target, LowersThePeriapsisWithOneBurnAgainstTheMotion) {
  const TargetingSolution solution =
      solve("ball", {8000, 0, 0}, {0, circular_m_s(8000), 0},
            fmt::format(
                "manoeuvres: [{{time_utc: {}}}], goals: [{{by_utc: {}, closest_approach_m: 3000}}]",
                utc(0), utc(day_s)));
  ASSERT_TRUE(solution.found()) << solution.reason;
  EXPECT_NEAR(solution.total_m_s(), circular_m_s(8000) * (1 - std::sqrt(2 * 3000.0 / 11'000)),
              1e-4);
  EXPECT_NEAR(solution.goals[0].time - start, pi * std::sqrt(std::pow(5500, 3) / gm), 300);
}

TEST_F(Target, PassesOverAPlaceAtItsTime) {
  const TargetingSolution solution =
      solve("ball", {6000, 0, 0}, {0, circular_m_s(6000), 0},
            fmt::format("manoeuvres: [{{time_utc: {}}}], goals: [{{time_utc: {}, latitude_deg: 30, "
                        "longitude_deg: 200, height_m: 1500}}]",
                        utc(0), utc(8 * hour_s)));
  ASSERT_TRUE(solution.found()) << solution.reason;
  const DynamicState& end = solution.delivery.orbit.trajectory.back().state;
  const Eigen::Vector3d above_m = end.body_from_j2000 * end.position_m;
  EXPECT_NEAR(above_m.norm(), 2500, 2);
  EXPECT_NEAR(degrees(std::asin(above_m.normalized().z())), 30, 0.03);
  EXPECT_NEAR(degrees(std::atan2(above_m.y(), above_m.x())), -160, 0.03);
}

TEST_F(Target, GoesRoundTheBodyAndNotThroughIt) {
  const auto across = [&](const std::string& body, const std::string& limit) {
    return solve(body, {20'000, 200, 0}, {-1, 0, 0},
                 fmt::format("{}manoeuvres: [{{time_utc: {}}}, {{time_utc: {}}}], goals: "
                             "[{{time_utc: {}, position_m: [-20000, -200, 0]}}]",
                             limit, utc(0), utc(2e4), utc(4e4)));
  };
  const TargetingSolution clear = across("ball", "least_height_m: 3000, ");
  ASSERT_TRUE(clear.found()) << clear.reason;
  for (const OrbitPoint& point : clear.delivery.orbit.trajectory)
    EXPECT_GT(point.state.position_m.norm(), 3990);
  EXPECT_NEAR(present(clear.lowest_height_m), 3000, 10);
  EXPECT_GT(clear.total_m_s(), across("ball", "").total_m_s());
}

TEST_F(Target, SaysWhichGoalFailsAndByHowMuch) {
  const TargetingSolution solution =
      solve("speck", {1e5, 0, 0}, {0, 0, 0},
            fmt::format("manoeuvres: [{{name: small, time_utc: {}, most_m_s: 0.2}}], goals: "
                        "[{{time_utc: {}, position_m: [1.0e5, 3000, 4000]}}]",
                        utc(0), utc(1e4)));
  EXPECT_NEAR(solution.goals[0].miss, 3000, 5);
  EXPECT_THAT(result.no_result_reason,
              testing::ContainsRegex("goal 1 .position.* missed by 3000 m; small is at its limit"));
  jobs::write(result, scratch / "out");
  EXPECT_TRUE(std::filesystem::exists(scratch / "out/goals.csv"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/manoeuvres.csv"));
}

}  // namespace
}  // namespace cometnav::test
