#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/kernels.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/tracking_study.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// Runs with no body, on the first day of a study's tracking, against the comet's path.
struct TrackingCommands : testing::Test {
  TrackingCommands() {
    write_tracking_study(scratch.folder(), {TrackingStudyOptions::Kind::long_arc, 1, 0.1});
    const std::string study = scratch.read("long_arc.yaml");
    const std::size_t first = study.find("earth_orientation:");
    earth = study.substr(first, study.find("radio:") - first);
  }

  test::ProgramRun od(const std::string& text,
                      const std::string& kernels = "solar_system.bsp") const {
    scratch.write("run.yaml", "kernels: [" + kernels + "]\n" + earth + text);
    return test::run_cometnav({"od", "run.yaml", "--out", "out", "--json"}, scratch.folder());
  }
  double first_residual(const std::string& text,
                        const std::string& kernels = "solar_system.bsp") const {
    const test::ProgramRun run = od(text, kernels);
    EXPECT_EQ(run.status, 0) << run.err;
    const Table table = Table::read(scratch / "out/residuals.csv");
    return table.number(0, table.column("residual"));
  }

  test::Scratch scratch;
  std::string earth;
  const std::string ranges =
      "measurements:\n  - {type: range, file: tracking.tdm, target: 1000012, sigma_m: 5,"
      " to_utc: 2014-09-04T00:00:00}\n";
};

TEST_F(TrackingCommands, TheTransponderAndTheAntennaMoveARange) {
  const double plain_m = first_residual(ranges);
  EXPECT_NEAR(first_residual(ranges + "radio: {transponder_delay_s: 2.0e-6}\n") - plain_m, -299.79,
              0.02);
  EXPECT_NEAR(
      first_residual(ranges + "radio: {antenna: {frame: J2000, gimbal_m: [0, 0, 0], arm_m: 2}}\n") -
          plain_m,
      2, 0.02);

  const Epoch start = Epoch::parse("2014-09-02T00:00:00", TimeScale::utc);
  const Trajectory::State dish{{1, 2, 3}};
  write_spk(scratch / "dish.bsp",
            std::vector<SpkSegment>{{-226075, -226, {{start, dish}, {start + 3 * day_s, dish}}}});
  const double from_kernels_m = first_residual(
      ranges + "radio: {antenna: {phase_centre: -226075, centre_of_mass: ROSETTA}}\n",
      "solar_system.bsp, dish.bsp");
  EXPECT_GT(std::abs(from_kernels_m - plain_m), 0.1);
  EXPECT_NEAR(first_residual(ranges + "radio: {antenna: {frame: J2000, gimbal_m: [1, 2, 4], "
                                      "centre_of_mass_m: [0, 0, 1]}}\n"),
              from_kernels_m, 0.01);
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/trajectory.csv"));
}

TEST_F(TrackingCommands, AstrometryFromATableIsComparedWithTheComet) {
  const Kernels kernels(std::vector{scratch / "solar_system.bsp"});
  const Epoch time = Epoch::parse("2014-09-04T03:00:00", TimeScale::utc);
  Eigen::Vector3d to_comet_m = Eigen::Vector3d::Zero();
  for (int step = 0; step < 4; ++step) {
    to_comet_m = kernels.trajectory("1000012", "0")
                     .at(time - to_comet_m.norm() / speed_of_light_m_s)
                     .position_m -
                 kernels.trajectory("EARTH", "0").at(time).position_m;
  }
  const double dec_rad = std::asin(to_comet_m.normalized().z());
  scratch.write(
      "sky.csv",
      fmt::format("time_utc,ra_deg,dec_deg,sigma_arcsec\n{},{},{},0.3\n", time.iso(TimeScale::utc),
                  degrees(std::atan2(to_comet_m.y(), to_comet_m.x())) + 1.0 / 3600,
                  degrees(dec_rad)));
  EXPECT_NEAR(
      first_residual("measurements: [{type: astrometry, file: sky.csv, target: 1000012}]\n"),
      std::cos(dec_rad), 1e-4);
}

TEST_F(TrackingCommands, APassThroughSolvesForBiasesAndCompressesDoppler) {
  const test::ProgramRun biased =
      od(ranges + "solve_for: {range_bias: {}}\nconsider: {ut1: {sigma_s: 0.001}}\n");
  EXPECT_THAT(biased.out, HasSubstr("\"range\""));
  const auto counts = [this](const char* more) {
    const test::ProgramRun run = od(fmt::format(
        "measurements: [{{type: doppler, file: tracking.tdm, target: 1000012{}}}]\n", more));
    return run.json()["residuals"][0]["used"].get<double>();
  };
  EXPECT_NEAR(counts(", count_s: 900") / counts(""), 1.0 / 3, 0.02);
}

TEST_F(TrackingCommands, NamesWhatARunLacks) {
  const auto error = [](const test::ProgramRun& run) {
    return run.status == 2 ? run.err : "accepted";
  };
  EXPECT_THAT(error(od(ranges, "")), HasSubstr("planetary ephemeris"));
  EXPECT_THAT(error(od("measurements: [{type: range, file: tracking.tdm, sigma_m: 5}]\n")),
              HasSubstr("ROSETTA"));
  EXPECT_THAT(error(od("measurements: [{type: delta_dor, file: tracking.tdm}]\n")),
              HasSubstr("no measurements of this type"));
  earth = earth.substr(0, earth.find("stations:"));
  EXPECT_THAT(error(od(ranges)), HasSubstr("is in no kernel"));
}

TEST(StudyCommand, RunsBothOfTheWeeksFilesAndScoresThem) {
  const test::Scratch scratch;
  const test::ProgramRun run = test::run_cometnav(
      {"study", "week", "--share", "0.5", "--out", "week", "--json"}, scratch.folder());
  ASSERT_EQ(run.status, 0) << run.err;
  const nlohmann::json runs = run.json()["runs"];
  EXPECT_GT(runs["week_doppler"]["truth"]["position_error_m"].get<double>(),
            5 * runs["week_landmarks"]["truth"]["position_error_m"].get<double>());
  EXPECT_THAT(scratch.read("week/report.html"), HasSubstr("Against the truth"));
  EXPECT_EQ(test::run_cometnav({"study", "year"}, scratch.folder()).status, 2);
}

}  // namespace
}  // namespace cometnav
