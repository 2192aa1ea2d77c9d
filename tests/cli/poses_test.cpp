#include <gmock/gmock.h>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "cli/run_cometnav.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

struct Poses : testing::Test {
  // A quarter turn about z, then a shift of (1, 0, 10), put the point (2, 0, 0) at (0.1, 0.2) in
  // the plane of the first camera.
  Poses() {
    std::filesystem::create_directory(scratch / "colmap");
    scratch.write("colmap/cameras.txt",
                  "1 PINHOLE 640 480 1000 1100 320 240\n2 SIMPLE_RADIAL 64 48 90 32 24 0.1\n");
    scratch.write(
        "colmap/images.txt",
        "1 0.7071067811865476 0 0 0.7071067811865476 1 0 10 1 left/a.png\n420.6 460.8 42\n"
        "2 1 0 0 0 0 0 5 2 b.1.JPG\n\n");
    scratch.write("colmap/points3D.txt", "42 2 0 0 0 0 0 1 1 0\n");
  }

  // Two frames from one place, 1 km below two maplets, of which the second is flagged.
  void write_database() const {
    MapletDatabase database{.body = "slab"};
    const Camera camera{100, 100, {50, 50}, 1000 * Eigen::Matrix2d::Identity()};
    database.frames.push_back({.name = "a_name_too_long_for_spc",
                               .time = Epoch::parse("2014-08-06T09:00:01", TimeScale::utc),
                               .view = {camera, {.position_m = {0, 0, -1000}}}});
    database.frames.push_back({.name = "short", .view = database.frames[0].view});
    for (int k = 0; k < 2; ++k) {
      database.maplets.push_back({.id = database.next_id++,
                                  .origin_m = {10, 20, 0},
                                  .cell_m = 4,
                                  .heights_m = {17, 17},
                                  .albedo = {16, 16, 1},
                                  .changed = k == 1,
                                  .sightings = {{0, {60.5, 70}}, {1, {60, 70}}}});
    }
    write_maplets(scratch / "maplets.fits", database);
  }

  test::ProgramRun run(std::vector<std::string> words) const {
    words.emplace_back("--json");
    return test::run_cometnav(words, scratch.folder());
  }

  test::Scratch scratch;
};

TEST_F(Poses, AColmapModelBecomesTablesAndCameras) {
  const test::ProgramRun done =
      run({"poses", "import", "colmap", "--unit", "km", "--sigma-px", "0.5", "--out", "out"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_NEAR(done.json()["residual_max_px"].get<double>(), 1, 1e-9);
  EXPECT_THAT(
      scratch.read("out/geometry.csv"),
      HasSubstr("\nframe,time_utc,body_x_m,body_y_m,body_z_m,body_qw,body_qx,body_qy,body_qz,"
                "body_sun_x,body_sun_y,body_sun_z\nb.1,,0,0,-5000,1,0,0,0,,,\na,,"));
  EXPECT_THAT(scratch.read("out/geometry.csv"),
              HasSubstr(",1000,-10000,0.7071067811865,0,0,0.7071067811865,,,\n"));
  EXPECT_THAT(scratch.read("out/landmarks.csv"), HasSubstr("\n42,2000,0,0,"));
  EXPECT_THAT(scratch.read("out/observations.csv"),
              HasSubstr("\na,,42,420.1000,460.3000,0.5,0.5,0.6000,0.8000\n"));
  EXPECT_THAT(scratch.read("out/frames.csv"), HasSubstr("\na,,camera_2.yaml,1,0.7071,"));
  EXPECT_EQ(read_camera_file(scratch / "out/camera_2.yaml").camera.principal_point_px,
            Eigen::Vector2d(319.5, 239.5));
  EXPECT_EQ(read_camera_file(scratch / "out/camera_1.yaml").camera.distortion.x[1][2], 0.1);
  EXPECT_THAT(scratch.read("out/report.html"), HasSubstr("0.707 px"));
  EXPECT_EQ(run({"info", "colmap"}).json()["frames"], 2);
  EXPECT_EQ(run({"info", "colmap/points3D.txt"}).json()["kind"], "COLMAP model");
}

TEST_F(Poses, BadRequestsAreRefused) {
  const auto refusal = [&](std::vector<std::string> words) {
    words.insert(words.begin(), {"poses", "import"});
    const test::ProgramRun done = run(words);
    EXPECT_EQ(done.status, 2);
    return done.err;
  };
  EXPECT_THAT(refusal({"colmap"}), HasSubstr("give --unit m or km"));
  EXPECT_THAT(refusal({"colmap", "--unit", "m", "--unit-m", "3"}), HasSubstr("not both"));
  EXPECT_THAT(refusal({"colmap", "a.SUM", "--unit", "m"}), HasSubstr("give one model"));
  EXPECT_THAT(refusal({"."}), HasSubstr("holds no SUM or LMK files"));
  EXPECT_THAT(refusal({"colmap", "--unit", "m", "--colmap", "--out", "."}),
              HasSubstr("is an input"));
}

TEST_F(Poses, ADatabaseGoesOutInBothFormatsAndComesBack) {
  write_database();
  const test::ProgramRun done = run({"export-maplets", "maplets.fits", "--spc", "--sum-lmk",
                                     "--colmap", "--unit", "km", "--out", "out"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_TRUE(std::filesystem::exists(scratch / "out/MAPFILES/A00000.MAP"));
  EXPECT_EQ(scratch.read("out/LMRKLIST.TXT"), "A00000\nEND\n");
  EXPECT_EQ(run({"info", "out/LMKFILES/A00000.LMK"}).json()["nodes"], 17);
  EXPECT_EQ(run({"info", "out/SUMFILES/P14806090001.SUM"}).json()["range_m"], 1000);

  ASSERT_EQ(run({"poses", "import", "out", "--colmap", "--out", "spc"}).status, 0);
  EXPECT_THAT(
      scratch.read("spc/geometry.csv"),
      HasSubstr("\na_name_too_long_for_spc,2014-08-06T09:00:01.000,0,0,-1000,1,0,0,0,1,0,0\n"));
  EXPECT_THAT(scratch.read("spc/observations.csv"),
              HasSubstr(",10000000,60.5000,70.0000,1,1,0.5000,"));
  for (const auto& [model, unit] : {std::pair{"out/colmap", "km"}, {"spc/colmap", "m"}}) {
    const auto back = run({"poses", "import", model, "--unit", unit, "--out", "back"}).json();
    EXPECT_EQ(back["landmarks"], 1);
    EXPECT_NEAR(back["residual_max_px"].get<double>(), 0.5, 1e-6);
    EXPECT_THAT(scratch.read("back/landmarks.csv"), HasSubstr("\n10000000,10,20,0,"));
  }
  EXPECT_EQ(run({"poses", "import", "out/LMKFILES"}).status, 1);
}

}  // namespace
}  // namespace cometnav
