#include <gmock/gmock.h>

#include "cometnav/internal/navcam_product.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

using testing::HasSubstr;

TEST(Info, WarnsOfNamesInAnotherCodePage) {
  const test::Scratch scratch;
  const auto warnings_for = [&](const std::string& name) {
    return test::run_cometnav({"info", scratch.write("body.yaml", "name: " + name + "\n")}).err;
  };
  EXPECT_THAT(warnings_for("\xD7\xF3\xF0\xFE\xEC\xEE\xE2"), testing::HasSubstr("save it as UTF-8"));
  EXPECT_EQ(warnings_for("\x8Ateins"), "");
  EXPECT_EQ(warnings_for("\u0427\u0443\u0440\u044E\u043C\u043E\u0432"), "");
}

TEST(Info, KnowsGridsOfRadiiAndGravityFields) {
  const Scratch scratch;
  const std::string grid =
      scratch.write("grid.tab", "-90 0 1\n0 0 1\n0 90 2\n0 180 1\n0 270 1\n90 0 1\n");
  EXPECT_THAT(run_cometnav({"info", grid}).err, HasSubstr("mirrored"));
  const ProgramRun west =
      run_cometnav({"info", grid, "--unit", "m", "--longitudes", "west", "--json"});
  EXPECT_EQ(west.err, "");
  EXPECT_NEAR(west.json()["volume_m3"], 2, 1e-12);  // pyramids of height 2 and 1 on a square of 2
  EXPECT_NEAR(west.json()["centroid_m"][1], -0.25, 1e-12);

  const std::string field =
      scratch.write("field_sha.tab", "16,4e-4,0,2,2,1,0,0\n2,0,-0.05,0\n2,1,0,0\n");
  const ProgramRun run = run_cometnav({"info", field, "--json"});
  EXPECT_EQ(run.json()["kind"], "gravity field");
  EXPECT_EQ(run.json()["reference_radius_m"], 16'000);
  EXPECT_THAT(run.err, HasSubstr("taken as zero"));
}

TEST(Info, SumsAFrameBeforeCleaningIt) {
  const Scratch scratch;
  Frame frame;
  frame.pixels = Image<float>(20, 10, 300);
  frame.pixels(7, 4) = 1300;
  frame.readout = Readout{100, 200};
  frame.time = Epoch::parse("2014-10-24T11:34:35.924", TimeScale::utc);
  frame.exposure_s = 2;
  frame.geometry.position_m = Eigen::Vector3d(3000, 0, 4000);
  write_navcam_product(frame, scratch / "a.LBL");

  const nlohmann::json info = run_cometnav({"info", scratch / "a.IMG", "--json"}).json();
  EXPECT_EQ(info["width"], 20);
  EXPECT_EQ(info["height"], 10);
  EXPECT_EQ(info["sum"], 61000);
  EXPECT_EQ(info["time_utc"], "2014-10-24T11:34:35.924");
  EXPECT_EQ(info["geometry"]["range_m"], 5000);
  EXPECT_EQ(info["cleaning"]["repaired_pixels"], 1);
  EXPECT_THAT(run_cometnav({"info", scratch / "a.LBL"}).out,
              testing::ContainsRegex("sum +61000\n"));
}

TEST(Info, GivesValidJsonForANameThatIsNotUtf8) {
  const Scratch scratch;
  const auto file = scratch.write("caf\xE9.raw", "\x01\x02\x03\x04");
  const ProgramRun refused = run_cometnav({"info", file, "--json"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.json()["error"].get<std::string>(), HasSubstr("--raw"));
  EXPECT_EQ(run_cometnav({"info", file, "--raw", "2x2:u8", "--json"}).json()["sum"], 10);
}

TEST(Info, DescribesATableThatIsNoShapeWhateverTheUnit) {
  const Scratch scratch;
  const ProgramRun run =
      run_cometnav({"info", scratch.write("notes.csv", "a,b\n1,2\n"), "--unit", "km"});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, HasSubstr("options for a shape are ignored"));
}

TEST(Info, GivesAMeshsVolumeOnlyWithAUnitAndIfItIsClosed) {
  const Scratch scratch;
  const std::string open = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\n";
  const auto file = scratch.write("closed.obj", open + "f 2 3 4\n");
  const auto solid = run_cometnav({"info", file, "--unit", "km", "--json"}).json();
  EXPECT_NEAR(solid["volume_m3"].get<double>(), 1e9, 1);
  EXPECT_NEAR(solid["centroid_m"][2].get<double>(), 750, 1e-9);

  const ProgramRun unitless = run_cometnav({"info", file, "--json"});
  EXPECT_FALSE(unitless.json().contains("volume_m3"));
  EXPECT_THAT(unitless.err, HasSubstr("--unit"));

  const auto shell =
      run_cometnav({"info", scratch.write("open.obj", open), "--unit", "m", "--json"}).json();
  EXPECT_EQ(shell["closed"], false);
  EXPECT_FALSE(shell.contains("volume_m3"));
}

TEST(Info, TellsTablesCamerasAndBodiesApart) {
  const Scratch scratch;
  const auto info = [&](const char* name, const char* text) {
    return run_cometnav({"info", scratch.write(name, text), "--json"}).json();
  };
  EXPECT_EQ(info("t.csv", "a,b\n1,2\n3,4\n")["rows"], 2);
  EXPECT_EQ(info("c.yaml", "camera_version: 1\nbase: navcam\n")["width"], 1024);
  EXPECT_EQ(info("b.yaml", "name: Rock\ngm_m3_s2: 5\n")["gm_m3_s2"], 5);
}

TEST(Info, TellsLightCurvesPhotometryAndScenariosApart) {
  const test::Scratch scratch;
  const auto info = [&](const char* name, const char* text) {
    return test::run_cometnav({"info", scratch.write(name, text), "--json"}).json();
  };
  EXPECT_EQ(
      info("lc.txt", "1\n2 0\n2444444.1 1.1 1 0 0 1 1 0\n2444444.2 0.9 1 0 0 1 1 0\n")["samples"],
      2);
  EXPECT_EQ(
      info("p.yaml", "photometry_version: 1\nexposure: {k0: 20, beta0_rad: 1}")["exposure"]["k0"],
      20);
  EXPECT_EQ(info("b.yaml", "name: b")["kind"], "body");
  EXPECT_EQ(info("s.yaml", "body: b.yaml\ncontacts: [{name: a}, {name: b}]")["contacts"], 2);
}

}  // namespace
}  // namespace cometnav::test
