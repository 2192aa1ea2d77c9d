#include <map>

#include <gmock/gmock.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// Two products, each a window of the CCD, and the body that they show.
struct LandmarksCommand : testing::Test {
  LandmarksCommand() {
    comet.write_body(scratch.folder());
    for (Shot shot : orbit_sequence({.frames = 2, .range_m = 60'000, .interval_s = 1800})) {
      shot.camera = shot.camera.windowed(200, 300, 501, 401);
      Frame frame = comet.photograph(shot);
      frame.readout = {200, 300};
      spoil_geometry(frame, {}, truth.size());
      const std::string name = truth.empty() ? "first" : "second";
      write_navcam_product(frame, scratch / (name + ".LBL"));
      truth.emplace(name, comet.true_view(shot));
    }
  }

  test::ProgramRun run(std::vector<std::string> words) const {
    words.insert(words.begin(), {"landmarks", "--json", "--body", "comet.yaml", "--out", "out"});
    return test::run_cometnav(words, scratch.folder());
  }

  test::Scratch scratch;
  GeneratedComet comet{{.model_faces = 30'000}};
  std::map<std::string, View, std::less<>> truth;
};

TEST_F(LandmarksCommand, WritesTablesThatAgreeWithTheTruth) {
  const test::ProgramRun done = run({"first.LBL", "first.IMG", "second.IMG"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["frames"].size(), 2U);

  const Table landmarks = Table::read(scratch / "out/landmarks.csv");
  std::map<double, Eigen::Vector3d> points_m;
  for (std::size_t row = 0; row < landmarks.rows(); ++row) {
    points_m[landmarks.number(row, landmarks.column("id"))] = landmarks.vector(row, "", "_m");
  }
  const Table seen = Table::read(scratch / "out/observations.csv");
  Eigen::Vector2d mean_px = Eigen::Vector2d::Zero();
  for (std::size_t row = 0; row < seen.rows(); ++row) {
    const auto number = [&](const char* name) { return seen.number(row, seen.column(name)); };
    const View& view = truth.find(seen.text(row, seen.column("frame")))->second;
    const Eigen::Vector2d error_px =
        Eigen::Vector2d(number("sample"), number("line")) -
        view.camera.project(view.pose.to_camera(points_m.at(number("landmark")))).value();
    EXPECT_LT(error_px.norm(), 5);
    mean_px += error_px / static_cast<double>(seen.rows());
  }
  EXPECT_GT(seen.rows(), 100U);
  EXPECT_LT(mean_px.cwiseAbs().maxCoeff(), 0.25);  // no half pixel lost in window or binning
  EXPECT_LT(points_m.size(), seen.rows() - 20);    // the two frames share landmarks
}

TEST_F(LandmarksCommand, TakesItsOwnPosesAsGeometryAndAFolderAsFrames) {
  ASSERT_EQ(run({"."}).json()["frames_matched"], 2);
  scratch.write("poses.csv", scratch.read("out/frames.csv"));
  const test::ProgramRun again = run({"second.LBL", "--geometry", "poses.csv"});
  ASSERT_EQ(again.status, 0) << again.err;
  EXPECT_LT(again.json()["frames"][0]["prediction_error_px"], 1.5);
}

TEST_F(LandmarksCommand, RefusesAPositionInsideTheBody) {
  scratch.write("km.csv", "frame,x_m,y_m,z_m\nfirst,40,30,33\n");
  const test::ProgramRun done = run({"first.LBL", "--geometry", "km.csv"});
  EXPECT_EQ(done.status, 2);
  EXPECT_THAT(done.err, HasSubstr("inside the body"));
}

TEST_F(LandmarksCommand, GoesOnPastABadFileAndKeepsItsNameAsText) {
  const std::string name = "<img src=x>&.fits";
  scratch.write(name, "not a frame");
  const test::ProgramRun done = run({name, "first.LBL"});
  EXPECT_EQ(done.status, 0);
  EXPECT_THAT(done.err, HasSubstr(name));
  EXPECT_EQ(done.json()["frames"][0]["status"], "bad_input");
  EXPECT_EQ(done.json()["frames"][1]["status"], "matched");
  EXPECT_THAT(scratch.read("out/report.html"), HasSubstr("&lt;img src=x&gt;&amp;"));
  EXPECT_THAT(scratch.read("out/report.html"), testing::Not(HasSubstr("<img src=x>")));
}

TEST_F(LandmarksCommand, LeavesEarlierResultsWhenNothingCanBeRead) {
  ASSERT_EQ(run({"first.LBL", "--threads", "1"}).status, 0);
  const std::string earlier = scratch.read("out/observations.csv");
  const test::ProgramRun failed = run({"absent.LBL"});
  EXPECT_EQ(failed.status, 2);
  EXPECT_THAT(failed.err, HasSubstr("absent.LBL"));
  EXPECT_EQ(scratch.read("out/observations.csv"), earlier);
  ASSERT_EQ(run({"first.LBL", "--threads", "2"}).status, 0);
  EXPECT_EQ(scratch.read("out/observations.csv"), earlier);
}

TEST_F(LandmarksCommand, ExitsOneWithAReasonWhenThePixelsDoNotMatch) {
  std::string pixels = scratch.read("first.IMG");
  std::reverse(pixels.begin(), pixels.end());  // half a turn, and each pixel's bytes swapped
  for (std::size_t k = 0; k < pixels.size(); k += 2) std::swap(pixels[k], pixels[k + 1]);
  scratch.write("first.IMG", pixels);
  const test::ProgramRun done = run({"first.LBL"});
  EXPECT_EQ(done.status, 1);
  EXPECT_THAT(done.err, HasSubstr("does not show the predicted terrain"));
  EXPECT_THAT(scratch.read("out/report.html"), HasSubstr("does not show the predicted terrain"));
  EXPECT_EQ(Table::read(scratch / "out/observations.csv").rows(), 0U);
}

TEST(DemoCommand, RecoversItsTruth) {
  const test::Scratch scratch;
  const test::ProgramRun done =
      test::run_cometnav({"demo", "--frames", "2", "--json"}, scratch.folder());
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(done.json()["frames_matched"], 2);
  EXPECT_LT(done.json()["error_rms_px"], 1);
  const auto approach = done.json()["approach"];
  EXPECT_LT(approach["detection_error_px"], 0.3);
  EXPECT_LT(approach["arrival_error_m"], 3 * approach["arrival_sigma_m"].get<double>());
  const auto arrival = done.json()["arrival"];
  EXPECT_LT(arrival["pole_error_deg"], 3 * arrival["pole_sigma_deg"].get<double>());
  EXPECT_LT(done.json()["landing"]["bounce_error_m"], 25);
  EXPECT_THAT(scratch.read("cometnav-out/demo/report.html"), HasSubstr("Against the truth"));
  EXPECT_LT(done.json()["orbit"]["error_rms_m"],
            3 * done.json()["orbit"]["sigma_rms_m"].get<double>());
}

}  // namespace
}  // namespace cometnav
