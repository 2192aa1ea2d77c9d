#include <csignal>
#include <map>

#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/onboard/map_block.hpp"

#include "cli/run_cometnav.hpp"
#include "support/present.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// Small windows on a far comet: six in frames/, and one more in later/.
struct MapletsCommand : testing::Test {
  MapletsCommand() {
    comet.write_body(scratch.folder());
    for (Shot shot : orbit_sequence({.frames = 7, .range_m = 200'000, .interval_s = 2400})) {
      shot.camera = shot.camera.windowed(352, 352, 320, 320);
      Frame frame = comet.photograph(shot);
      frame.readout = {352, 352};
      spoil_geometry(frame, {}, truth.size());
      const std::string name = "f" + std::to_string(truth.size());
      write_navcam_product(frame, scratch / (name == "f3" ? "later" : "frames") / (name + ".LBL"));
      truth.emplace(name, comet.true_view(shot));
    }
  }

  test::ProgramRun run(const std::string& out, std::vector<std::string> words,
                       const test::Interruption& interruption = {}) const {
    words.insert(words.begin(),
                 {"maplets", "--json", "--body", "comet.yaml", "--cells", "24", "--out", out});
    return test::run_cometnav(words, scratch.folder(), interruption);
  }

  test::Scratch scratch;
  GeneratedComet comet{{.model_faces = 10'000}};
  std::map<std::string, View, std::less<>> truth;
};

TEST_F(MapletsCommand, BuildsWhatTheFlightLoopFliesBy) {
  ASSERT_EQ(run("out", {"frames"}).status, 0);
  scratch.write("junk.fits", "not a frame");
  const test::ProgramRun flown =
      test::run_cometnav({"replay", "later", "frames", "junk.fits", "--body", "comet.yaml",
                          "--maplets", "out/maplets.fits", "--out", "flown", "--json"},
                         scratch.folder());
  ASSERT_EQ(flown.status, 0) << flown.err;
  EXPECT_THAT(flown.err, testing::HasSubstr("junk"));
  EXPECT_EQ(flown.json()["frames_used"], 7);
  EXPECT_EQ(flown.json()["recoveries"], 0);
  const Table path = Table::read(scratch / "flown/trajectory.csv");
  ASSERT_EQ(path.rows(), 7U);
  const std::vector<Shot> shots =
      orbit_sequence({.frames = 7, .range_m = 200'000, .interval_s = 2400});
  for (std::size_t row = 0; row < path.rows(); ++row) {
    const Eigen::Vector3d error_m = path.vector(row, "", "_m") - shots[row].position_m;
    EXPECT_LT(error_m.cwiseQuotient(path.vector(row, "sigma_", "_m")).cwiseAbs().maxCoeff(), 3.5);
  }
  EXPECT_LT(flown.json()["last_position_sigma_m"], 3000);

  ASSERT_EQ(
      test::run_cometnav({"export-maplets", "out/maplets.fits", "--flight-map", "--out", "up"},
                         scratch.folder())
          .status,
      0);
  const std::string block = scratch.read("up/flight_map.bin");
  const FlightMap map = test::present(map_in_block(std::as_bytes(std::span(block))));
  EXPECT_EQ(map.maplets.size(), read_maplets(scratch / "out/maplets.fits").maplets.size());
  EXPECT_GT(map.scale_sigma, 0);
  EXPECT_THAT(map.shape.faces.size(), testing::AllOf(testing::Gt(1000), testing::Lt(3000)));
}

TEST_F(MapletsCommand, ReplaySaysWhenThePointingIsWorseThanStated) {
  ASSERT_EQ(run("out", {"frames"}).status, 0);
  int count = 0;
  for (Shot shot : orbit_sequence({.frames = 16, .range_m = 200'000, .interval_s = 900})) {
    shot.camera = shot.camera.windowed(352, 352, 320, 320);
    Frame frame = comet.photograph(shot);
    frame.readout = {352, 352};
    spoil_geometry(frame, {.pointing_sigma_rad = radians(0.008)}, ++count);
    write_navcam_product(frame, scratch / "shaky" / (std::to_string(count) + ".LBL"));
  }
  const auto replay = [this](const char* noise_deg) {
    return test::run_cometnav({"replay", "shaky", "--body", "comet.yaml", "--maplets",
                               "out/maplets.fits", "--attitude-noise-deg", noise_deg, "--json"},
                              scratch.folder());
  };
  EXPECT_THAT(replay("0.002").err, testing::HasSubstr("scatter by more than --attitude-noise-deg"));
  const test::ProgramRun told = replay("0.008");
  EXPECT_THAT(told.err, testing::Not(testing::HasSubstr("scatter by more")));
  EXPECT_EQ(told.json()["recoveries"], 0);
}

TEST_F(MapletsCommand, BuildsAnIndexThatFindsALostPoseAndNoFalseOne) {
  ASSERT_EQ(run("out", {"frames"}).status, 0);
  const GeneratedComet stranger({.seed = 77, .model_faces = 10'000});
  Shot shot = orbit_sequence({.frames = 7, .range_m = 200'000, .interval_s = 2400})[3];
  shot.camera = shot.camera.windowed(352, 352, 320, 320);
  for (const GeneratedComet* body : {&std::as_const(comet), &stranger}) {
    for (const bool has_pointing : {true, false}) {
      Frame frame = body->photograph(shot);
      frame.readout = {352, 352};
      frame.geometry.position_m = -0.6 * shot.position_m;
      if (!has_pointing) frame.geometry.camera_from_j2000.reset();
      write_navcam_product(frame, scratch / "lost.LBL");
      const std::string out =
          std::string(body == &comet ? "own" : "other") + (has_pointing ? "1" : "0");
      const test::ProgramRun flown =
          test::run_cometnav({"replay", "lost.LBL", "--body", "comet.yaml", "--maplets",
                              "out/maplets.fits", "--out", out},
                             scratch.folder());
      ASSERT_TRUE(std::filesystem::exists(scratch / out / "steps.csv")) << flown.err;
      EXPECT_EQ(Table::read(scratch / out / "steps.csv").find_number(0, "acquired") == 1,
                body == &comet)
          << out;
      if (body != &comet) continue;
      const Table path = Table::read(scratch / out / "trajectory.csv");
      const Eigen::Vector3d error_m = path.vector(0, "", "_m") - shot.position_m;
      EXPECT_LT(error_m.norm(), 5000) << out;
      EXPECT_LT(error_m.cwiseQuotient(path.vector(0, "sigma_", "_m")).cwiseAbs().maxCoeff(), 3.5)
          << out;
    }
  }
}

TEST_F(MapletsCommand, BuildsWhatLandmarksTracksAndExtendsIt) {
  scratch.write("junk.fits", "not a frame");
  const test::ProgramRun built = run("out", {"frames", "junk.fits"});
  ASSERT_EQ(built.status, 0) << built.err;
  EXPECT_EQ(built.json()["unused"][0]["frame"], "junk");
  const MapletDatabase database = read_maplets(scratch / "out/maplets.fits");
  EXPECT_GE(database.maplets.size(), 10U);
  EXPECT_EQ(Table::read(scratch / "out/maplets.csv").rows(), database.maplets.size());
  EXPECT_THAT(scratch.read("out/report.html"), testing::HasSubstr("Frame beside maplet"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "out/checkpoint.fits"));

  const std::string body = scratch.read("comet.yaml");
  scratch.write("bare.yaml", "name: another\n" + body.substr(body.find("rotation:")));
  const test::ProgramRun tracked =
      test::run_cometnav({"landmarks", "later", "--body", "bare.yaml", "--maplets",
                          "out/maplets.fits", "--out", "seen", "--json"},
                         scratch.folder());
  ASSERT_EQ(tracked.status, 0) << tracked.err;
  EXPECT_THAT(tracked.err, testing::HasSubstr("but the body file names"));
  const Table points = Table::read(scratch / "seen/landmarks.csv");
  const Table seen = Table::read(scratch / "seen/observations.csv");
  ASSERT_EQ(points.rows(), seen.rows());  // of one frame, and both by id
  int maplets = 0;
  for (std::size_t row = 0; row < seen.rows(); ++row) {
    const auto number = [&](const char* name) { return seen.number(row, seen.column(name)); };
    if (number("landmark") < first_maplet_id) continue;
    ++maplets;
    const View& view = truth.at("f3");
    const auto true_px = view.camera.project(view.pose.to_camera(points.vector(row, "", "_m")));
    EXPECT_LT((Eigen::Vector2d(number("sample"), number("line")) - true_px.value()).norm(), 1.5);
  }
  EXPECT_GE(maplets, 8);
  EXPECT_EQ(tracked.json()["maplet_observations"], maplets);

  const test::ProgramRun extended = run("out", {"later", "--extend", "out/maplets.fits"});
  ASSERT_EQ(extended.status, 0) << extended.err;
  EXPECT_EQ(extended.json()["frames"], database.frames.size() + 1);
}

TEST_F(MapletsCommand, ResumesAfterAKillAsIfThereHadBeenNone) {
  std::filesystem::create_directory(scratch / "out");
  scratch.write("out/maplets.fits", "earlier");
  const auto has_checkpoint = [this] { return exists(scratch / "out/checkpoint.json"); };
  ASSERT_EQ(run("out", {"frames"}, {has_checkpoint}).status, 128 + SIGKILL);
  EXPECT_EQ(scratch.read("out/maplets.fits"), "earlier");
  const test::ProgramRun refused = test::run_cometnav(
      {"landmarks", "later", "--body", "comet.yaml", "--maplets", "out/checkpoint.fits"},
      scratch.folder());
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, testing::HasSubstr("unfinished"));

  std::filesystem::copy(scratch / "out", scratch / "other");
  const test::ProgramRun other = run("other", {"frames/f0.LBL", "--spacing", "0.8"});
  EXPECT_THAT(other.err,
              testing::ContainsRegex("starting anew.*differed in --spacing, the frames"));
  EXPECT_EQ(other.status, 1) << other.err;
  EXPECT_EQ(scratch.read("other/maplets.fits"), "earlier");

  const test::ProgramRun resumed = run("out", {"frames", "--threads", "1"});
  ASSERT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_THAT(resumed.err, testing::HasSubstr("Resuming from"));
  ASSERT_EQ(run("whole", {"frames"}).status, 0);
  EXPECT_TRUE(scratch.read("out/maplets.fits") == scratch.read("whole/maplets.fits"));
}

TEST_F(MapletsCommand, RefusesBadInputBeforeItBuilds) {
  const auto refused = [&](std::vector<std::string> words, const char* cause) {
    const test::ProgramRun done = run("out", std::move(words));
    EXPECT_EQ(done.status, 2);
    EXPECT_THAT(done.err, testing::HasSubstr(cause));
  };
  refused({"none.LBL"}, "none.LBL: no such file");
  refused({"none.LBL", "comet.yaml"}, "no frame could be used");
  refused({"frames", "--cell-m", "-1"}, "cell");
  refused({"frames", "--extend", "frames/f0.IMG"}, "not a maplet database");
  EXPECT_FALSE(std::filesystem::exists(scratch / "out"));
}

}  // namespace
}  // namespace cometnav
