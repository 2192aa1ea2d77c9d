#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/internal/arrival.hpp"
#include "cometnav/internal/navcam_product.hpp"
#include "cometnav/internal/rotation.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

struct CharacteriseCommand : testing::Test {
  test::ProgramRun run(std::vector<std::string> words, const test::Interruption& stop = {}) const {
    words.emplace_back("--json");
    return test::run_cometnav(words, scratch.folder(), stop);
  }

  test::Scratch scratch;
  GeneratedComet comet{{.model_faces = 12'000, .roughness = 0.15}};
};

TEST_F(CharacteriseCommand, ResumesAndLeavesABodyThatOtherCommandsTake) {
  const GeneratedArrival arrival(comet, {.frames = 20, .side_px = 200, .binning = 1});
  arrival.write(scratch / "frames");
  scratch.write("frames/broken.LBL", "PDS_VERSION_ID = PDS3\nOBJECT = IMAGE\n");
  const test::ProgramRun done = run({"characterise", "frames", "--out", "body"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["frames_used"], 20);
  EXPECT_EQ(done.json()["unused"][0]["frame"], "broken");
  EXPECT_EQ(done.json()["scale_from"], "stated_ranges");

  // The body file's rotation is the true one, but for the choice of the body's axes.
  const BodyRotation rotation = read_body(scratch / "body/body.yaml").required_rotation();
  const auto model_from_body = [&](int frame) -> Eigen::Matrix3d {
    const Epoch time = arrival.time_of(frame);
    return arrival.model_from_j2000(time) * rotation.body_from_j2000(time).transpose();
  };
  EXPECT_LT(degrees(internal::turn_of(model_from_body(0) * model_from_body(13).transpose()).norm()),
            0.6);

  const test::ProgramRun tracked =
      run({"landmarks", "frames", "--body", "body/body.yaml", "--maplets", "body/maplets.fits",
           "--geometry", "body/frames.csv", "--out", "tracked"});
  EXPECT_EQ(tracked.json()["frames_matched"], 20) << tracked.err;
  EXPECT_LT(tracked.json()["frames"][5]["prediction_error_px"], 0.5);

  const auto has_checkpoint = [&] {
    return std::filesystem::exists(scratch / "again/checkpoint.json");
  };
  run({"characterise", "frames", "--out", "again"}, {has_checkpoint});
  EXPECT_EQ(run({"characterise", "frames", "--out", "again"}).json()["resumed"], true);
  EXPECT_TRUE(scratch.read("again/shape.obj") == scratch.read("body/shape.obj"));
  EXPECT_FALSE(has_checkpoint());
}

// The stated positions are 2 % too far out. The burn knows better.
TEST_F(CharacteriseCommand, TakesTheScaleAndTheMassFromAnOrbit) {
  const SequenceOptions sequence{.frames = 30,
                                 .range_m = 200'000,
                                 .interval_s = 2700,
                                 .burn_after_s = 40'000,
                                 .burn_m_s = 0.5};
  const std::vector<Shot> shots = orbit_sequence(sequence);
  for (Shot shot : shots) {
    shot.camera = shot.camera.windowed(352, 352, 320, 320);
    Frame frame = comet.photograph(shot);
    frame.readout = {352, 352};
    *frame.geometry.position_m *= 1.02;
    write_navcam_product(frame, scratch / ("frames/" + frame.name + ".LBL"));
  }
  scratch.write("burns.csv", "name,time_utc,delta_v_m_s,sigma_m_s\nburn," +
                                 (shots[0].time + 40'000).iso(TimeScale::utc) + ",0.5,0.0005\n");
  const test::ProgramRun done = run({"characterise", "frames", "--manoeuvres", "burns.csv",
                                     "--position-sigma-percent", "3", "--out", "body"});
  ASSERT_EQ(done.status, 0) << done.err;
  ASSERT_EQ(done.json()["scale_from"], "orbit") << done.err;
  const Table frames = Table::read(scratch / "body/frames.csv");
  const double scale = frames.vector(15, "", "_m").norm() / shots[15].position_m.norm();
  EXPECT_NEAR(scale, 1, 3 * done.json()["scale_sigma"].get<double>() + 0.002);
  EXPECT_LT(done.json()["scale_sigma"], 0.01);
  EXPECT_EQ(run({"od", "body/orbit/run.yaml", "--out", "od"}).status, 0);
}

TEST_F(CharacteriseCommand, SaysWhatIsMissing) {
  GeneratedArrival(comet, {.frames = 4, .turn_a_frame_rad = radians(100), .binning = 1})
      .write(scratch / "frames");
  const test::ProgramRun done = run({"characterise", "frames", "--out", "body"});
  EXPECT_EQ(done.status, 1);
  EXPECT_EQ(done.json()["missing"], "overlap");
  EXPECT_THAT(done.err, HasSubstr("30 degrees"));
}

struct LostCommand : CharacteriseCommand {
  LostCommand() {
    comet.write_body(scratch.folder());
    for (Shot& shot : shots) shot.camera = shot.camera.windowed(312, 312, 400, 400);
  }

  void write_frame(std::size_t k, const std::function<void(FrameGeometry&)>& spoil) const {
    Frame frame = comet.photograph(shots[k]);
    frame.readout = {312, 312};
    spoil(frame.geometry);
    write_navcam_product(frame, scratch / ("frames/" + std::to_string(k) + ".LBL"));
  }

  std::vector<Shot> shots = orbit_sequence({.frames = 4, .range_m = 150'000});
};

TEST_F(LostCommand, FindsAPoseThatServesAsABodyFixedGeometry) {
  write_frame(0, [](FrameGeometry& geometry) {
    geometry.position_m.reset();
    geometry.camera_from_j2000.reset();
  });
  const test::ProgramRun done =
      run({"landmarks", "frames", "--body", "comet.yaml", "--lost", "--out", "lost"});
  ASSERT_EQ(done.status, 0) << done.err;
  const Table found = Table::read(scratch / "lost/frames.csv");
  EXPECT_LT((found.vector(0, "", "_m") - shots[0].position_m).norm(), 3000);
  EXPECT_EQ(Table::read(scratch / "lost/pointing.csv").rows(), 0U);

  // With no rotation and no Sun.
  std::string table = "frame", row = "0";
  for (const char* name : {"x_m", "y_m", "z_m", "qw", "qx", "qy", "qz"}) {
    table += std::string(",body_") + name;
    row += "," + std::string(found.text(0, found.column(std::string("body_") + name)));
  }
  scratch.write("poses.csv", table + "\n" + row + "\n");
  scratch.write("still.yaml", "shape: {file: comet.ply, unit: m}\n");
  const test::ProgramRun again = run(
      {"landmarks", "frames", "--body", "still.yaml", "--geometry", "poses.csv", "--out", "fixed"});
  ASSERT_EQ(again.status, 0) << again.err;
  EXPECT_THAT(again.err, HasSubstr("Sun's direction is fitted"));
  const Table fixed = Table::read(scratch / "fixed/frames.csv");
  const View truth = comet.true_view(shots[0]);
  EXPECT_EQ(fixed.text(0, fixed.column("axes")), "body");
  EXPECT_LT((fixed.vector(0, "", "_m") - truth.pose.position_m).norm(), 3000);
  EXPECT_LT(degrees((fixed.vector(0, "body_sun_", "") - truth.towards_sun).norm()), 4);
}

TEST_F(LostCommand, NavigateFallsBackOnItAndNeedsNoMass) {
  for (const std::size_t k : {0, 1}) write_frame(k, [](FrameGeometry&) {});
  write_frame(2, [](FrameGeometry& geometry) { geometry.position_m = {0, 0, 40'000}; });
  write_frame(3, [](FrameGeometry& geometry) { geometry.position_m.reset(); });
  std::string body = scratch.read("comet.yaml");
  scratch.write("comet.yaml", body.replace(body.find("gm_m3_s2"), 1, "#"));
  // A label states the Sun from the spacecraft, so without a position it has none.
  scratch.write("sun.csv", fmt::format("frame,sun_x_m,sun_y_m,sun_z_m\n3,{}\n",
                                       fmt::join(shots[3].sun_position_m, ",")));
  const test::ProgramRun done = run(
      {"navigate", "frames", "--geometry", "sun.csv", "--body", "comet.yaml", "--out", "orbit"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["landmarks"]["frames_matched"], 4) << done.err;
  EXPECT_THAT(done.err, HasSubstr("2: its predicted position is far off"));
  EXPECT_THAT(done.out, HasSubstr("no stated GM"));
  const Track found = read_track(scratch / "orbit/trajectory.csv");
  for (const Shot& shot : shots)
    EXPECT_LT((found.spacecraft->at(shot.time).position_m - shot.position_m).norm(), 600);
}

}  // namespace

}  // namespace cometnav
