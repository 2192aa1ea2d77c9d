#include <gmock/gmock.h>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// The labels share an error of 300 m, which would stay in the orbit if they were data.
TEST(NavigateCommand, FindsTheOrbitFromFramesAndWritesARunFileThatRepeatsIt) {
  const test::Scratch scratch;
  const GeneratedComet comet({.model_faces = 30'000});
  comet.write_body(scratch.folder());
  std::filesystem::create_directory(scratch / "frames");
  std::vector<Shot> shots =
      orbit_sequence({.frames = 5, .range_m = 60'000, .sunlight_m_s2 = 2.5e-8});
  for (Shot& shot : shots) {
    shot.camera = shot.camera.windowed(200, 300, 501, 401);
    Frame frame = comet.photograph(shot);
    frame.readout = {200, 300};
    *frame.geometry.position_m += Eigen::Vector3d(200, -200, 100);
    write_navcam_product(frame, scratch / ("frames/" + frame.name + ".LBL"));
  }
  const auto navigate = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"navigate", "--body", "comet.yaml", "--out", "an orbit: #1"});
    return test::run_cometnav(words, scratch.folder());
  };

  const test::ProgramRun done = navigate({"frames"});
  ASSERT_EQ(done.status, 0) << done.err;
  const Track found = read_track(scratch / "an orbit: #1/trajectory.csv");
  for (const Shot& shot : shots)
    EXPECT_LT((found.spacecraft->at(shot.time).position_m - shot.position_m).norm(), 60);
  EXPECT_NEAR(found.last - shots.back().time, 86'400, 1);

  ASSERT_EQ(test::run_cometnav({"od", "an orbit: #1/run.yaml", "--out", "again"}, scratch.folder())
                .status,
            0);
  EXPECT_EQ(scratch.read("again/trajectory.csv"), scratch.read("an orbit: #1/trajectory.csv"));

  scratch.write("burns.csv", "name,time_utc\n");
  const test::ProgramRun refused = navigate({"frames", "--manoeuvres", "burns.csv"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, testing::HasSubstr("delta_v_m_s"));

  const test::ProgramRun one =
      navigate({std::filesystem::directory_iterator(scratch / "frames")->path()});
  EXPECT_EQ(one.status, 1);
  EXPECT_EQ(scratch.read("again/trajectory.csv"), scratch.read("an orbit: #1/trajectory.csv"));
}

}  // namespace
}  // namespace cometnav
