#include <algorithm>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

struct ExposureCommand : testing::Test {
  test::ProgramRun run(std::vector<std::string> words) const {
    words.emplace_back("--json");
    return test::run_cometnav(words, scratch.folder());
  }

  test::ProgramRun plan(const std::string& phase_deg, std::vector<std::string> words = {}) const {
    words.insert(words.begin(),
                 {"exposure", "--phase-deg", phase_deg, "--sun-distance-au", "2.926"});
    return run(words);
  }

  test::Scratch scratch;
};

// NAVCAM flew 5.51 s at this geometry on 22 November 2014.
TEST_F(ExposureCommand, AnswersInOneLineAndWritesNothing) {
  const test::ProgramRun done = test::run_cometnav(
      {"exposure", "--phase-deg", "92.33", "--sun-distance-au", "2.926"}, scratch.folder());
  EXPECT_EQ(std::ranges::count(done.out, '\n'), 1);
  EXPECT_EQ(done.err, "");
  EXPECT_NEAR(std::stod(done.out) / 5.51, 1, 0.25);
  EXPECT_TRUE(std::filesystem::is_empty(scratch.folder()));
}

TEST_F(ExposureCommand, WarnsOfWhatItAssumesAndRefusesWhatCannotBe) {
  using testing::HasSubstr;
  EXPECT_THAT(plan("130").err, HasSubstr("outside the 10 to 120"));
  EXPECT_EQ(plan("130").status, 0);
  EXPECT_EQ(plan("190").status, 2);
  EXPECT_EQ(plan("60", {"--camera", "osiris-nac"}).status, 2);
  const test::ProgramRun point =
      plan("30", {"--range-km", "1e6", "--absolute-magnitude", "15.4", "--cover", "focused"});
  EXPECT_THAT(point.err, HasSubstr("derived from the camera constant"));
  EXPECT_EQ(point.json()["bracket_s"].size(), 5U);
  scratch.write("t.csv", "phase_deg,sun_distance_au\n20,3\n200,3\n");
  EXPECT_THAT(run({"exposure", "t.csv"}).err, HasSubstr("t.csv: line 3"));
}

TEST_F(ExposureCommand, WarnsWhere67PStandsInForAnotherBodyOrCamera) {
  using testing::HasSubstr;
  EXPECT_EQ(plan("60", {"--radius-m", "1700"}).err, "");
  EXPECT_THAT(plan("60", {"--radius-m", "450"}).err, HasSubstr("a body of 450 m"));
  EXPECT_THAT(plan("60", {"--camera", "dawn-fc2", "--camera-constant", "500"}).err,
              HasSubstr("67P's as NAVCAM saw it, and may be far off for the camera dawn-fc2"));
  EXPECT_THAT(plan("60", {"--radius-m", "450", "--method", "table"}).err, HasSubstr("ESA's table"));
}

TEST_F(ExposureCommand, PlansWithWhatWasFittedToFlownExposures) {
  scratch.write(
      "flown.csv",
      "Phase_deg;Sun_distance_au;Exposure_s\n20;2,926;2\n50;2,926;4,4\n80;2,926;9\n100;2,926;16\n");
  ASSERT_EQ(run({"fit", "exposure", "flown.csv", "--out", "fit"}).status, 0);
  EXPECT_NEAR(plan("50", {"--photometry", "fit/photometry.yaml"}).json()["exposure_s"], 4.4, 0.3);
}

TEST_F(ExposureCommand, ExposesANewSceneWithTheLawFittedToOtherFrames) {
  const GeneratedComet comet({.model_faces = 30'000});
  comet.write_body(scratch.folder());
  std::vector<Shot> shots = orbit_sequence({.frames = 6, .range_m = 120'000, .interval_s = 5e5});
  for (Shot& shot : shots) shot.camera = shot.camera.windowed(256, 256, 511, 511);
  Shot unseen = shots[3];
  shots.erase(shots.begin() + 3);
  for (const Shot& shot : shots) {
    Frame frame = comet.photograph(shot);
    frame.readout = {256, 256};
    write_navcam_product(frame, scratch / (frame.name + ".LBL"));
  }
  const test::ProgramRun fitted =
      run({"fit", "reflectance", ".", "--body", "comet.yaml", "--out", "fit"});
  ASSERT_EQ(fitted.status, 0) << fitted.err;
  EXPECT_EQ(fitted.json()["laws"].size(), 4U);
  EXPECT_EQ(run({"landmarks", ".", "--body", "comet.yaml", "--photometry", "fit/photometry.yaml"})
                .json()["frames_matched"],
            5);

  const Eigen::Vector3d& at = unseen.position_m;
  const Eigen::Vector3d& sun = unseen.sun_position_m;
  scratch.write("t.csv",
                fmt::format("time_utc,x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n{},{},{},{},{},{},{}\n",
                            unseen.time.iso(TimeScale::utc), at.x(), at.y(), at.z(), sun.x(),
                            sun.y(), sun.z()));
  ASSERT_EQ(run({"exposure", "t.csv", "--body", "comet.yaml", "--photometry", "fit/photometry.yaml",
                 "--background-dn", "229", "--out", "plan"})
                .status,
            0);
  const Table table = Table::read(scratch / "plan/exposures.csv");
  EXPECT_EQ(table.text(0, table.column("method")), "render");
  EXPECT_NEAR(
      table.number(0, table.column("exposure_s")) / comet.photograph(unseen).exposure_s.value(), 1,
      0.2);
}

}  // namespace
}  // namespace cometnav
