#include <cmath>
#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/astro/units.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// Two days of positions on a circle about a point mass, with 0.5 m of noise and one blunder. At
// noon of the second day a burn turns the plane about the x axis, which the craft is then on.
struct OdCommand : testing::Test {
  static constexpr double gm_m3_s2 = 666;
  static constexpr double radius_m = 1e4;
  static constexpr double burn_s = 1.5 * day_s;
  static constexpr double tilt_rad = 0.05;
  const double rate_rad_s = std::sqrt(gm_m3_s2 / std::pow(radius_m, 3));
  const Epoch start = Epoch::parse("2014-10-01T00:00:00", TimeScale::utc);

  OdCommand() {
    std::mt19937 random(7);
    std::normal_distribution noise_m(0.0, 0.5);
    std::string rows = "time_utc,x_m,y_m,z_m\n";
    for (int k = 0; k < 96; ++k) {
      const double time_s = 1800.0 * k + 600;
      Eigen::Vector3d seen_m = truth_m(time_s) + Eigen::Vector3d(k == 20 ? 40 : 0, 0, 0);
      for (double& each : seen_m) each += noise_m(random);
      rows += fmt::format("{},{},{},{}\n", (start + time_s).iso(TimeScale::utc), seen_m.x(),
                          seen_m.y(), seen_m.z());
    }
    scratch.write("seen.csv", rows);
    scratch.write(
        "body.yaml",
        "name: Rock\ngm_m3_s2: 666\n"
        "rotation: {pole_ra_deg: 70, pole_dec_deg: 64, w_deg: 110, wdot_deg_per_day: 720}\n");
  }

  Eigen::Vector3d truth_m(double time_s) const {
    const double angle_rad = rate_rad_s * (time_s - burn_s);
    const double tilt = time_s > burn_s ? tilt_rad : 0;
    return radius_m * Eigen::Vector3d(std::cos(angle_rad), std::sin(angle_rad) * std::cos(tilt),
                                      std::sin(angle_rad) * std::sin(tilt));
  }

  test::ProgramRun run(const std::string& keys) const {
    scratch.write(
        "run.yaml",
        "body: body.yaml\n"
        "measurements: [{type: position, file: seen.csv, sigma_m: 0.5}]\n"
        "manoeuvres: [{name: \"Turn <1>\", time_utc: 2014-10-02T12:00:00, delta_v_m_s: 0.013}]\n" +
            keys);
    return test::run_cometnav({"od", "run.yaml", "--out", "out", "--json"}, scratch.folder());
  }

  static double cell(const Table& table, std::size_t row, std::string_view column) {
    return table.number(row, table.column(column));
  }

  static std::size_t row_named(const Table& table, std::string_view name) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (table.text(row, 0) == name) return row;
    }
    throw std::runtime_error("no row " + std::string(name));
  }

  const std::string fit =
      "solve_for: {gm: {apriori: 640, sigma: 50}, manoeuvres: {}}\nediting: {}\n";
  test::Scratch scratch;
};

TEST_F(OdCommand, WritesTheOrbitAndTheParameters) {
  const test::ProgramRun ran = run(fit + "output: {predict_h: 6}");
  ASSERT_EQ(ran.status, 0) << ran.err;
  EXPECT_THAT(ran.err, HasSubstr("no \"sun\""));
  EXPECT_NEAR(ran.json()["parameters"]["gm"]["value"], gm_m3_s2, 0.2);
  const Table parameters = Table::read(scratch / "out/parameters.csv");
  EXPECT_EQ(cell(parameters, row_named(parameters, "gm"), "apriori"), 640);
  EXPECT_NEAR(cell(parameters, row_named(parameters, "Turn <1>.delta_v"), "value"),
              2 * rate_rad_s * radius_m * std::sin(tilt_rad / 2), 5e-5);

  const Track track = read_track(scratch / "out/trajectory.csv");
  EXPECT_NEAR(track.last - start, 2 * day_s - 1200 + 6 * 3600, 1e-3);
  const Trajectory path = track.spacecraft.value_or(Trajectory::fixed_at({0, 0, 0}));
  for (const double time_s : {1000.0, burn_s - 100, burn_s + 100, 2.2 * day_s})
    EXPECT_LT((path.at(start + time_s).position_m - truth_m(time_s)).norm(), 1.5);
  const Table rows = Table::read(scratch / "out/trajectory.csv");
  EXPECT_EQ(cell(rows, 0, "predicted"), 0);
  EXPECT_EQ(cell(rows, rows.rows() - 1, "predicted"), 1);
  EXPECT_NEAR(std::sqrt(cell(rows, 9, "cov_vy_vy_m2_s2")) / cell(rows, 9, "sigma_vy_m_s"), 1, 1e-5);

  EXPECT_THAT(
      scratch.read("out/trajectory.oem"),
      testing::AllOf(HasSubstr("CENTER_NAME = ROCK"), HasSubstr("START_TIME = 2014-10-02T12:00:00"),
                     HasSubstr("COVARIANCE_STOP\n\nMETA_START")));
  EXPECT_THAT(scratch.read("out/report.html"),
              testing::AllOf(HasSubstr("Turn &lt;1&gt;"), HasSubstr("Uncertainty"),
                             HasSubstr("Correlations")));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/sensitivity.csv"));
}

TEST_F(OdCommand, KeepsAndFlagsTheBlunder) {
  ASSERT_EQ(run(fit).status, 0);
  const Table residuals = Table::read(scratch / "out/residuals.csv");
  ASSERT_EQ(residuals.rows(), 3 * 96);
  EXPECT_NEAR(cell(residuals, 60, "residual"), 40, 2);
  for (std::size_t row = 0; row < residuals.rows(); ++row)
    EXPECT_EQ(cell(residuals, row, "edited"), row / 3 == 20 ? 1 : 0) << row;
}

// The orbit's period tells GM less a radial push times r^2.
TEST_F(OdCommand, WritesTheSensitivityAndTheComet) {
  const test::ProgramRun ran =
      run(fit + "consider: {stochastic_acceleration: {sigma_m_s2: 1e-9}}\ncomet_attitude: {}");
  ASSERT_EQ(ran.status, 0) << ran.err;
  const Table sensitivity = Table::read(scratch / "out/sensitivity.csv");
  EXPECT_NEAR(cell(sensitivity, row_named(sensitivity, "gm"), "sensitivity"), radius_m * radius_m,
              1e6);
  EXPECT_NEAR(cell(sensitivity, row_named(sensitivity, "gm"), "perturbation"), 0.1, 1e-3);

  const Table comet = Table::read(scratch / "out/comet.csv");
  const std::size_t last = comet.rows() - 1;
  const double turns =
      comet.epoch(last, 0, TimeScale::utc).seconds_since_j2000(TimeScale::tdb) / (12 * 3600);
  EXPECT_NEAR(cell(comet, last, "pole_ra_deg"), 70, 1e-6);
  EXPECT_NEAR(cell(comet, last, "pole_dec_deg"), 64, 1e-6);
  EXPECT_NEAR(cell(comet, last, "w_deg"), std::fmod(110 + 360 * turns, 360), 1e-5);
}

TEST_F(OdCommand, AFailureLeavesNoOrbitAndSparesAnEarlierOne) {
  const std::string hopeless = "solve_for: {gm: {apriori: 300, sigma: 0.001}, manoeuvres: {}}";
  const test::ProgramRun failed = run(hopeless);
  EXPECT_EQ(failed.status, 1) << failed.err;
  EXPECT_THAT(failed.json()["reason"].get<std::string>(), HasSubstr("no convergence"));
  EXPECT_THAT(scratch.read("out/report.html"), HasSubstr("no convergence"));
  EXPECT_EQ(Table::read(scratch / "out/residuals.csv").rows(), 3 * 96);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "out"), {}), 2);

  ASSERT_EQ(run(fit).status, 0);
  const std::string good = scratch.read("out/report.html") + scratch.read("out/residuals.csv");
  EXPECT_THAT(run(hopeless).err, HasSubstr("from an earlier run"));
  EXPECT_EQ(scratch.read("out/report.html") + scratch.read("out/residuals.csv"), good);
  EXPECT_THAT(scratch.read("out/failed/report.html"), HasSubstr("no solution"));
  ASSERT_EQ(run(fit).status, 0);
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/failed"));
}

TEST_F(OdCommand, InfoDescribesARunAndItsSolution) {
  ASSERT_EQ(run(fit).status, 0);
  const auto info = [&](const char* file) {
    return test::run_cometnav({"info", file, "--json"}, scratch.folder()).json();
  };
  EXPECT_EQ(info("run.yaml")["measurements"]["positions"]["count"], 96);
  EXPECT_NEAR(info("out/solution.yaml")["parameters"]["gm"]["value"], gm_m3_s2, 0.2);

  const test::ProgramRun bad = run("solve_four: {}");
  EXPECT_EQ(bad.status, 2);
  EXPECT_THAT(bad.err, HasSubstr("solve_for"));
}

}  // namespace
}  // namespace cometnav
