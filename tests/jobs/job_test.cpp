#include <gmock/gmock.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/jobs/catalog.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/summary.hpp"

#include "support/scratch.hpp"

namespace cometnav::jobs {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

struct Recorder : Observer {
  std::vector<std::string> warnings;
  std::vector<std::size_t> steps;
  std::size_t cancel_after = SIZE_MAX;
  int stages_ended = 0;

  void progress(const std::string& /*stage*/, std::size_t done, std::size_t /*total*/) override {
    steps.push_back(done);
  }
  void stage_ended() override { ++stages_ended; }
  void warning(const Warning& warning) override { warnings.push_back(warning.message); }
  bool cancelled() override { return steps.size() > cancel_after; }
};

std::ptrdiff_t files_under(const std::filesystem::path& folder) {
  return std::distance(std::filesystem::recursive_directory_iterator(folder), {});
}

TEST(Jobs, CheckTheirOptionsAndNameThemByKeyword) {
  const auto refusal = [](const ExposureJob& job) -> std::string {
    try {
      run(job);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_THAT(refusal({.geometry = {.phase_deg = 200, .sun_distance_au = 3}}),
              HasSubstr("`phase_deg`: found \"200\", expected 0 to 180"));
  EXPECT_THAT(refusal({.geometry = {.phase_deg = 60}}),
              HasSubstr("give `phase_deg` and `sun_distance_au`"));
  EXPECT_THAT(refusal({.geometry = {60, 3}, .method = "guess"}),
              HasSubstr("model, table or render"));
  EXPECT_THROW(run(LandmarksJob()), InputError);
}

// Sunlight falls as the square of the distance.
TEST(Jobs, GiveTheirResultsAndWarningsInMemory) {
  Recorder seen;
  const ExposureResult near = run(ExposureJob{.geometry = {130, 1.5}}, seen);
  const ExposureResult far = run(ExposureJob{.geometry = {130, 3}});
  EXPECT_NEAR(far.rows.at(0).plan.wanted_s / near.rows.at(0).plan.wanted_s, 4, 1e-12);
  EXPECT_THAT(near.warnings, testing::Contains(HasSubstr("phase angle is outside")));
  EXPECT_EQ(seen.warnings, near.warnings);
  EXPECT_EQ(summarise(near, "").json["exposure_s"], near.rows[0].plan.exposure_s);
}

TEST(Jobs, KeepWhatTheyGenerateInATemporaryFolderUntilItIsWritten) {
  const test::Scratch scratch;
  const auto stars = scratch.write("stars.csv", "ra_deg,dec_deg,magnitude\n10,20,5\n11,21,6\n");
  std::filesystem::path work;
  {
    const CatalogResult result = run(CatalogJob{.files = {stars}, .epoch = 2000});
    work = result.work.path();
    EXPECT_EQ(files_under(scratch.folder()), 1);
    write(result, scratch / "deep/out");
  }
  EXPECT_FALSE(std::filesystem::exists(work));
  EXPECT_EQ(read_catalogue(scratch / "deep/out/stars.idx", [](const Star&) {}).stars, 2U);
}

struct JobsOnFrames : testing::Test {
  JobsOnFrames() {
    const GeneratedComet comet({.model_faces = 30'000});
    job.landmarks.body = comet.write_body(scratch.folder());
    for (Shot& shot : orbit_sequence({.frames = 4, .range_m = 60'000})) {
      shot.camera = shot.camera.windowed(260, 300, 501, 401);
      Frame frame = comet.photograph(shot);
      frame.readout = {260, 300};
      write_navcam_product(frame,
                           job.landmarks.frames.emplace_back(scratch / (frame.name + ".LBL")));
    }
  }

  test::Scratch scratch;
  NavigateJob job;
};

TEST_F(JobsOnFrames, ReportProgressAndStopWhenCancelled) {
  Recorder whole;
  EXPECT_EQ(run(job.landmarks, whole).frames_matched(), 4U);
  EXPECT_THAT(whole.steps, ElementsAre(0, 1, 2, 3, 4));

  Recorder impatient;
  impatient.cancel_after = 1;
  EXPECT_THROW(run(job.landmarks, impatient), Cancelled);
  EXPECT_THAT(impatient.steps, ElementsAre(0, 1));
  EXPECT_EQ(impatient.stages_ended, 1);
}

TEST_F(JobsOnFrames, TakeFramesFromMemoryAndGiveTablesThere) {
  struct Texts : TableSink {
    std::map<std::string, std::ostringstream> by_name;
    std::ostream& open(const std::string& name) override { return by_name[name]; }
  } tables;
  job.landmarks.frames.resize(1);
  write(run(job.landmarks), scratch / "out");

  job.landmarks.reading.held["held"] = std::make_shared<Frame>(read_frame(job.landmarks.frames[0]));
  job.landmarks.frames = {"held"};
  write_tables(run(job.landmarks), tables);
  EXPECT_EQ(tables.by_name.size(), 4U);
  EXPECT_EQ(tables.by_name["observations"].str(), scratch.read("out/observations.csv"));
}

TEST_F(JobsOnFrames, PassTheirThresholdsToTheFinder) {
  job.landmarks.frames.resize(1);
  const auto least_correlation = [this] {
    const std::vector<Sighting> sightings = run(job.landmarks).frames.at(0).found.sightings;
    return sightings.empty() ? NAN
                             : std::ranges::min(sightings, {}, &Sighting::correlation).correlation;
  };
  EXPECT_LT(least_correlation(), 0.8);
  job.landmarks.finding.least_patch_correlation = 0.8;
  EXPECT_GE(least_correlation(), 0.8);
}

TEST_F(JobsOnFrames, NavigateWritesNothingAndItsRunCanBeSolvedAgain) {
  const std::ptrdiff_t files = files_under(scratch.folder());
  const NavigateResult result = run(job);
  ASSERT_TRUE(result.found()) << result.no_result_reason;
  EXPECT_EQ(files_under(scratch.folder()), files);
  const NavigatedOrbit orbit = result.orbit.value_or(NavigatedOrbit());

  OrbitRun longer = orbit.run;
  longer.prediction_s += 3600;
  Observer silent;
  const OdResult again = solve(longer, silent);
  EXPECT_NEAR(again.solution.trajectory.back().time - orbit.solution.trajectory.back().time, 3600,
              1e-6);

  write(result, scratch / "out");
  EXPECT_EQ(Table::read(scratch / "out/landmarks/observations.csv").rows(),
            result.landmarks.observations());
  EXPECT_EQ(run(OdJob{scratch / "out/run.yaml"}).solution.trajectory.back().state.position_m,
            orbit.solution.trajectory.back().state.position_m);
}

}  // namespace
}  // namespace cometnav::jobs
