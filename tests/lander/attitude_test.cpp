#include <map>
#include <random>

#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/lander/attitude.hpp"

#include "lander/worlds.hpp"

namespace cometnav {
namespace {

// Readings of a lander like Philae. They have what the fit is not told: dust on each panel, spells
// of half, full and partial shade, a magnetometer's offset, and field errors that last.
struct AttitudeTest : testing::Test {
  AttitudeTest() {
    scenario.body.rotation = test::spinning_about_z(1.4e-4);
    scenario.sun = Trajectory::fixed_at(sun_m);
    for (int wall = 1; wall <= 5; ++wall) {
      const double azimuth = radians(45 * (wall - 3));
      const std::string name = "wall" + std::to_string(wall);
      scenario.panels.push_back({name,
                                 {std::cos(azimuth), std::sin(azimuth), 0},
                                 wall % 4 == 1 ? 0.3 : 0.2,
                                 wall % 4 == 1 ? "wall15" : name});
    }
    scenario.panels.push_back({"lid", {0, 0, 1}, 0.15, "lid"});
    draw_truth();
  }

  Eigen::Vector3d noise() {
    return Eigen::Vector3d::NullaryExpr([this] { return normal(random); });
  }

  void draw_truth() {
    const Eigen::Vector3d part = noise();
    truth = Eigen::Quaterniond(normal(random), part.x(), part.y(), part.z()).normalized().matrix();
  }

  Eigen::Matrix3d lander_from_j2000(double time_s) const {
    if (scenario.spin)
      return Eigen::AngleAxisd(-spin_rad_s * time_s, Eigen::Vector3d::UnitZ()) * truth.transpose();
    return truth.transpose() * scenario.body.rotation->body_from_j2000(test::flight_epoch + time_s);
  }

  void record_currents(double half_span_s, double step_s) {
    scenario.currents = {{}, 3, 0.002, 0.19};
    std::map<std::string, double> dust;
    std::map<std::string, double> shade;
    for (const Panel& panel : scenario.panels) dust[panel.name] = 1 + 0.05 * normal(random);
    for (double time_s = -half_span_s; time_s <= half_span_s; time_s += step_s) {
      std::map<std::string, double> amps;
      for (const Panel& panel : scenario.panels) {
        amps[panel.channel] +=
            dust[panel.name] * panel.area_m2 * 3 / 4 *
            std::max(0.0, panel.normal.dot(lander_from_j2000(time_s) * sun_m.normalized()));
      }
      for (const auto& [channel, current_a] : amps) {
        constexpr std::array shades{1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 0.5, 0.0, 0.8};
        if (!shade.contains(channel) || random() % 3 == 0)
          shade[channel] = shades.at(random() % shades.size());
        scenario.currents.readings.push_back(
            {test::flight_epoch + time_s, channel,
             std::min(0.19, shade[channel] * current_a) + 0.002 * normal(random)});
      }
    }
  }

  void record_field(double half_span_s, double step_s) {
    scenario.field = {{}, 1};
    const Eigen::Vector3d offset_nt = 15 * noise();
    Eigen::Vector3d field_nt = 8 * noise();
    Eigen::Vector3d error_nt = noise();
    for (double time_s = -half_span_s; time_s <= half_span_s; time_s += step_s) {
      field_nt = 0.95 * field_nt + 2.5 * noise();
      error_nt = 0.8 * error_nt + 0.6 * noise();
      const Eigen::Vector3d orbiter_nt = field_nt + Eigen::Vector3d(10, -5, 3);
      scenario.field.readings.push_back(
          {test::flight_epoch + time_s,
           lander_from_j2000(time_s) * orbiter_nt + offset_nt + error_nt, orbiter_nt});
    }
  }

  Eigen::Vector3d error_rad(const AttitudeFit& fit) const {
    const Eigen::AngleAxisd turn(fit.reference_from_lander * truth.transpose());
    return turn.angle() * turn.axis();
  }

  // Over new truths: the errors must be within `largest_deg`, and of the size stated.
  void expect_honest(const std::function<void()>& record, double largest_deg) {
    constexpr int trials = 15;
    double chi2 = 0;
    for (int trial = 0; trial < trials; ++trial) {
      draw_truth();
      record();
      const AttitudeFit fit = fit_attitude(scenario, scenario.span());
      ASSERT_EQ(fit.failure, "");
      EXPECT_LT(degrees(error_rad(fit).norm()), largest_deg) << trial;
      EXPECT_NEAR(fit.spin_rate_rad_s, scenario.spin ? spin_rad_s : 0,
                  5 * fit.spin_rate_sigma_rad_s);
      chi2 += error_rad(fit).dot(fit.covariance_rad2.inverse() * error_rad(fit)) / (3 * trials);
    }
    EXPECT_NEAR(std::sqrt(chi2), 1, 0.5);
  }

  AttitudeScenario scenario;
  Eigen::Vector3d sun_m = 2 * astronomical_unit_m * Eigen::Vector3d(0.8, 0, 0.6);
  Eigen::Matrix3d truth;
  double spin_rad_s = -2 * std::numbers::pi / 510;
  std::mt19937 random{5};
  std::normal_distribution<double> normal;
};

TEST_F(AttitudeTest, AtRestFromADayOfShadedCurrents) {
  expect_honest([this] { record_currents(21'600, 480); }, 3);
}

TEST_F(AttitudeTest, AtRestFromTheField) {
  expect_honest([this] { record_field(1500, 10); }, 5);
}

TEST_F(AttitudeTest, SpinningFromTheField) {
  scenario.spin = {400, 700};
  expect_honest([this] { record_field(600, 5); }, 5);
}

TEST_F(AttitudeTest, SpinningCurrentsLeaveTheTurnAboutTheSunOpenUntilTheAxisIsKnown) {
  scenario.spin = {400, 700};
  record_currents(900, 20);
  const AttitudeFit open = fit_attitude(scenario, scenario.span());
  EXPECT_NEAR(open.spin_rate_rad_s, spin_rad_s, 1e-4);
  EXPECT_GT(open.weakest_sigma_rad, 1);
  EXPECT_GT(std::abs(open.weakest_axis.dot(sun_m.normalized())), 0.999);

  scenario.spin = {400, 700, truth.col(2), radians(2)};
  EXPECT_LT(degrees(error_rad(fit_attitude(scenario, scenario.span())).norm()), 5);
}

TEST_F(AttitudeTest, SaysWhenTheReadingsCannotTell) {
  record_currents(3600, 240);
  for (auto& reading : scenario.currents.readings) reading.current_a = 0;
  EXPECT_THAT(fit_attitude(scenario, scenario.span()).failure,
              testing::HasSubstr("tell of the attitude"));
  for (auto& reading : scenario.currents.readings)
    reading.current_a = 0.05 * std::abs(normal(random));
  EXPECT_THAT(fit_attitude(scenario, scenario.span()).failure,
              testing::HasSubstr("no attitude fits"));
}

}  // namespace
}  // namespace cometnav
