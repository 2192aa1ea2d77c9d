#include <Eigen/Geometry>
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/landmarks/exchange.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "support/replaced.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using test::error_of;
using test::replaced;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

// A quarter turn about z, then a shift of (1, 0, 10), put the point (2, 0, 0) at (0.1, 0.2) in the
// camera's plane.
struct ColmapByHand : testing::Test {
  ImportedModel read() const {
    scratch.write("cameras.txt", cameras);
    scratch.write("images.txt", images);
    scratch.write("points3D.txt", points);
    return read_colmap(scratch.folder(), 1000);
  }

  std::string refusal(std::string& text, std::string_view from, std::string_view to) const {
    const std::string good = std::exchange(text, replaced(text, from, to));
    std::string error = error_of([&] { read(); });
    text = good;
    return error;
  }

  test::Scratch scratch;
  std::string cameras = "# a comment\n7 PINHOLE 640 480 1000 1100 320 240\n";
  std::string images =
      "9 1 0 0 0 0 0 5 7 without features.png\n\n"
      "3 0.7071067811865476 0 0 0.7071067811865476 1 0 10 7 a.png\n"
      "5 5 -1 420.25 460 42\n";
  std::string points = "42 2 0 0 255 255 255 0.25 3 1\n";
};

TEST_F(ColmapByHand, PosesAndPixelsAreConverted) {
  const auto [model, warnings] = read();
  ASSERT_EQ(model.frames.size(), 2U);
  EXPECT_EQ(model.frames[0].name, "a.png");
  EXPECT_EQ(model.frames[1].name, "without features.png");
  EXPECT_LT((model.frames[0].pose.position_m - Eigen::Vector3d(0, 1000, -10'000)).norm(), 1e-9);
  EXPECT_EQ(model.frames[0].camera.principal_point_px, Eigen::Vector2d(319.5, 239.5));
  const TiePoint& point = model.points.at(0);
  EXPECT_EQ(point.id, 42);
  EXPECT_EQ(point.position_m, Eigen::Vector3d(2000, 0, 0));
  EXPECT_EQ(point.observations.at(0).pixel, Eigen::Vector2d(419.75, 459.5));
  EXPECT_NEAR(model.residual_rms_px(), 0.25 / std::sqrt(2), 1e-9);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("features with no point are ignored: 1")));
}

TEST_F(ColmapByHand, EachCameraModelProjectsAsDefined) {
  for (const auto& [camera, pixel] : std::vector<std::pair<std::string, std::string>>{
           {"SIMPLE_PINHOLE 640 480 1000 320 240", "420 440"},
           {"PINHOLE 640 480 1000 -1100 320 240", "420 20"},
           {"SIMPLE_RADIAL 640 480 1000 320 240 0.1", "420.5 441"},
           {"RADIAL 640 480 1000 320 240 0.1 0.2", "420.55 441.1"},
           {"OPENCV 640 480 1000 1100 320 240 0.1 0.2 0.01 0.02", "422.35 463.52"},
           {"FULL_OPENCV 640 480 1000 1100 320 240 0.1 0.2 0.01 0.02 0.4 0 0 0",
            "422.355 463.531"}}) {
    cameras = "7 " + camera;
    images = images.substr(0, images.find("-1 ") + 3) + pixel + " 42\n";
    EXPECT_LT(read().reconstruction.residual_rms_px(), 1e-9) << camera;
  }
}

TEST_F(ColmapByHand, BadFilesAreRefusedWithTheirPlace) {
  EXPECT_THAT(refusal(cameras, "PINHOLE", "OPENCV_FISHEYE"),
              HasSubstr("cameras.txt: line 2: found the camera model \"OPENCV_FISHEYE\""));
  EXPECT_THAT(refusal(cameras, " 240", ""), HasSubstr("ends before the principal point"));
  EXPECT_THAT(refusal(cameras, " 240", " 240 0.1"), HasSubstr("expected the end of the line"));
  EXPECT_THAT(refusal(cameras, "1000", "nan"), HasSubstr("for the focal length"));
  EXPECT_THAT(refusal(cameras, "640", "0"), HasSubstr("WIDTH is 0"));
  EXPECT_THAT(refusal(cameras, "PINHOLE 640 480", "FULL_OPENCV 640 480 9 9 9 9 0 0 0 0"),
              HasSubstr("k4"));
  EXPECT_THAT(refusal(images, "10 7", "10 8"), HasSubstr("line 3: the model has no camera 8"));
  EXPECT_THAT(refusal(images, "9 1", "9 2"), HasSubstr("norm is 2"));
  EXPECT_THAT(refusal(images, "9 1", "3 1"), HasSubstr("a second image has the id 3"));
  EXPECT_THAT(refusal(images, "\n\n", "\n"), HasSubstr("expected a multiple of 3"));
  EXPECT_THAT(refusal(points, "3 1", "4 1"), HasSubstr("no image 4"));
  EXPECT_THAT(refusal(points, "3 1", "3 0"), HasSubstr("feature 0 of image 3"));
  EXPECT_THAT(refusal(points, "3 1", "3 2"), HasSubstr("feature 2 of image 3"));
  points = "";
  EXPECT_THAT(read().warnings, Contains(HasSubstr("points3D.txt: may be cut short")));
  std::filesystem::remove(scratch / "points3D.txt");
  EXPECT_THAT(error_of([&] { read_colmap(scratch.folder(), 1); }),
              HasSubstr("points3D.txt: is missing"));
}

// COLMAP's model_converter made the binary seeds from the text ones.
TEST(ColmapBinary, IsReadAsItsTextIs) {
  const auto beside = std::filesystem::path(COMETNAV_FUZZ_CASES) / "../beside";
  const Reconstruction binary = read_colmap(beside / "images.bin", 1).reconstruction;
  const Reconstruction text = read_colmap(beside / "images.txt", 1).reconstruction;
  EXPECT_EQ(binary.observations(), 3U);
  EXPECT_EQ(encode_colmap(binary).files, encode_colmap(text).files);

  const test::Scratch scratch;
  const EncodedModel model = encode_colmap(binary);
  for (const auto& [name, bytes] : model.files) {
    model.write(scratch.folder());
    scratch.write(name.string(), bytes.substr(0, bytes.size() - 1));
    EXPECT_THAT(error_of([&] { read_colmap(scratch.folder(), 1); }), HasSubstr("truncated"));
    scratch.write(name.string(), bytes + "x");
    EXPECT_THAT(error_of([&] { read_colmap(scratch.folder(), 1); }), HasSubstr("1 bytes follow"));
  }
}

/// Two frames of one mirrored, distorted camera, and points measured 0.3 px off along the samples.
Reconstruction made_reconstruction() {
  Camera camera{1024, 768, {500.25, 390.5}};
  camera.pixel_from_plane.diagonal() << 11'000, -11'020;
  camera.distortion.degree = 3;
  camera.distortion.x[3][0] = camera.distortion.x[1][2] = 2.6;
  camera.distortion.y[0][3] = camera.distortion.y[2][1] = 2.6;
  Reconstruction made;
  for (int k = 0; k < 2; ++k) {
    Pose pose{Eigen::AngleAxisd(2 + 0.3 * k, Eigen::Vector3d(2, 1, 2) / 3).matrix()};
    pose.position_m = -30'000 * pose.camera_from_body.row(2);
    made.frames.push_back({fmt::format("ROS_CAM1_20141112T08350{}", k),
                           Epoch::parse("2014-11-12T08:35:04.25", TimeScale::utc) + 0.5 * k, camera,
                           pose, Eigen::Vector3d(0.6, 0, -0.8), PoseCovariance::Identity() * 4e-6});
  }
  for (int k = 0; k < 3; ++k) {
    TiePoint& point = made.points.emplace_back(TiePoint{first_maplet_id + 100'000 * LandmarkId{k}});
    point.position_m = {700.0 - 600 * k, 300.0 * k, -500};
    point.covariance_m2.diagonal() << 1, 4, 9;
    point.patch = {made.frames[0].pose.camera_from_body, 2.5, 48};
    for (std::size_t frame = 0; frame < 2; ++frame) {
      const auto pixel = camera.project(made.frames[frame].pose.to_camera(point.position_m));
      point.observations.push_back(
          {frame, pixel.value_or(Eigen::Vector2d::Zero()) + Eigen::Vector2d(0.3, 0)});
    }
  }
  return made;
}

void expect_same_reconstruction(const Reconstruction& back, const Reconstruction& made) {
  ASSERT_EQ(back.frames.size(), made.frames.size());
  ASSERT_EQ(back.observations(), made.observations());
  for (std::size_t k = 0; k < made.frames.size(); ++k) {
    EXPECT_EQ(back.frames[k].name, made.frames[k].name);
    EXPECT_LT((back.frames[k].pose.position_m - made.frames[k].pose.position_m).norm(), 1e-5);
    EXPECT_TRUE(
        back.frames[k].pose.camera_from_body.isApprox(made.frames[k].pose.camera_from_body, 1e-9));
  }
  for (std::size_t k = 0; k < made.points.size(); ++k) {
    EXPECT_EQ(back.points[k].id, made.points[k].id);
    EXPECT_LT((back.points[k].position_m - made.points[k].position_m).norm(), 1e-6);
    EXPECT_LT((back.points[k].observations[1].pixel - made.points[k].observations[1].pixel).norm(),
              1e-3);
  }
  EXPECT_NEAR(back.residual_rms_px(), 0.3 / std::sqrt(2), 1e-3);
}

TEST(ColmapWriting, AMirroredCameraComesBackInBothForms) {
  const Reconstruction made = made_reconstruction();
  for (const bool as_text : {false, true}) {
    const test::Scratch scratch;
    const EncodedModel model = encode_colmap(made, {.metres_per_unit = 1000, .as_text = as_text});
    EXPECT_LT(model.camera_error_px, 1e-6);
    EXPECT_THAT(model.warnings, testing::ElementsAre(HasSubstr("negative fy")));
    model.write(scratch.folder());
    expect_same_reconstruction(read_colmap(scratch.folder(), 1000).reconstruction, made);
  }
}

TEST(ColmapWriting, APointSeenOnceIsLeftOut) {
  Reconstruction made = made_reconstruction();
  made.points[1].observations.pop_back();
  const EncodedModel model = encode_colmap(made);
  EXPECT_THAT(model.warnings, Contains(HasSubstr("left out of the COLMAP model: 1")));
  const test::Scratch scratch;
  model.write(scratch.folder());
  EXPECT_EQ(read_colmap(scratch.folder(), 1).reconstruction.observations(), 4U);
}

TEST(ColmapWriting, AMirroredFrameMayBeFlipped) {
  const test::Scratch scratch;
  const Reconstruction made = made_reconstruction();
  const EncodedModel model =
      encode_colmap(made, {.as_text = true, .picture_ending = ".png", .flip_mirrored = true});
  EXPECT_THAT(model.warnings, IsEmpty());
  model.write(scratch.folder());
  EXPECT_THAT(scratch.read("cameras.txt"),
              HasSubstr("\n1 OPENCV 1024 768 11000 11020 500.75 377 2.6 0 0 0\n"));
  const Reconstruction back = read_colmap(scratch.folder(), 1).reconstruction;
  EXPECT_EQ(back.frames[0].name, made.frames[0].name + ".png");
  EXPECT_NEAR(back.points[0].observations[0].pixel.y(),
              767 - made.points[0].observations[0].pixel.y(), 1e-9);
  EXPECT_NEAR(back.residual_rms_px(), 0.3 / std::sqrt(2), 1e-9);
}

TEST(ExchangedCameras, WhatAFormatLacksIsMeasured) {
  Reconstruction made = made_reconstruction();
  Camera& camera = made.frames[1].camera;
  camera.distortion = {.degree = 1};
  camera.distortion.x[0][0] = 1e-3;  // These two fit into any pinhole.
  camera.distortion.x[1][0] = 1e-2;
  EXPECT_LT(encode_colmap(made).camera_error_px, 1e-6);
  camera.pixel_from_plane(0, 1) = 22.04;  // 0.002 px for each line from the principal point
  EXPECT_NEAR(encode_colmap(made).camera_error_px, 0.002 * 390.5, 1e-6);
  EXPECT_THAT(encode_colmap(made).warnings, Contains(HasSubstr("off by up to 0.78 px")));
  EXPECT_THAT(encode_spc(made).warnings, IsEmpty());

  camera = {1001, 1001, {500, 500}, 10'000 * Eigen::Matrix2d::Identity(), {.degree = 2}};
  camera.distortion.x[0][2] = 0.04;  // 10,000 * 0.04 * 0.05^2 = 1 px at the first line
  EXPECT_NEAR(encode_spc(made).camera_error_px, 1, 1e-6);
  EXPECT_THAT(encode_spc(made).warnings, Contains(HasSubstr("off by up to 1")));
}

// The camera is at (-20, 0, 0) km and looks along x. The landmark is at (0.4, -0.2, 20) km in its
// axes, which is (2, -1) mm in the focal plane, or pixel (512.5 + 160, 512.5 + 120).
struct SpcByHand : testing::Test {
  ImportedModel read() const {
    scratch.write("N1.SUM", sum);
    scratch.write("AB0001.LMK", lmk);
    return read_spc(std::array{scratch.folder()});
  }

  std::string sum_refusal(std::string_view from, std::string_view to) const {
    return error_of([&] { read_spc_sum(scratch.write("bad", replaced(sum, from, to))); });
  }

  test::Scratch scratch;
  std::string sum = R"(N1
2005 SEP 21 10:44:07.352
  1024  1000    10   255                                       NPX, NLN, THRSH
    0.1000000000D+03    0.5125000000D+03    0.5125000000D+03   MMFL, CTR
    0.2000000000D+02    0.0000000000D+00    0.0000000000D+00   SCOBJ
    0 1 0   CX
    0 0 1   CY
    1 0 0   CZ
    -0.6 0.8 0   SZ
  80.00000   0.00000   0.00000   0.00000-120.00000   0.00000   K-MATRIX
    0 0 0 0   DISTORTION
    0.1D-02 0.2D-02 0.3D-02   SIGMA_VSO
    0.1D-04 0.2D-04 0.3D-03   SIGMA_PTG
LANDMARKS
AB0001    672.50    632.50
ZZ0009    100.00    100.00
LIMB FITS
BB0001    571.13    533.56      0.03
END FILE
)";
  std::string lmk = R"(AB0001   T                                                     NAME, HFLAG
      49   0.0020000                                           SIZE, SCALE(KM)
        -1        -1        -1        -1                       HORIZON
    0.1000000000D-02    0.0000000000D+00                       SIGKM, RMSLMK
    0.0000000000D+00    0.4000000000D+00   -0.2000000000D+00   VLM
    0 0 1   UX
    0 1 0   UY
    -1 0 0   UZ
    0.1D-02 0.2D-02 0.3D-02   SIGMA_LMK
PICTURES
N1              672.50    632.50 *
N2               10.00     20.00
MAP OVERLAPS
AB0002    66.076     0.078    -0.250
LIMB FITS
END FILE
)";
};

TEST_F(SpcByHand, FilesAreJoinedAndConverted) {
  const auto [model, warnings] = read();
  const PlacedFrame& frame = model.frames.at(0);
  EXPECT_EQ(frame.time, Epoch::parse("2005-09-21T10:44:07.352", TimeScale::utc));
  EXPECT_EQ(frame.pose.position_m, Eigen::Vector3d(-20'000, 0, 0));
  EXPECT_EQ(frame.camera.height, 1000);
  EXPECT_EQ(frame.camera.principal_point_px, Eigen::Vector2d(511.5, 511.5));
  EXPECT_TRUE(frame.camera.mirrored());
  EXPECT_NEAR(frame.towards_sun.value_or(Eigen::Vector3d::Zero()).y(), 0.8, 1e-12);
  const PoseCovariance covariance = frame.covariance.value_or(PoseCovariance::Zero());
  EXPECT_NEAR(covariance(1, 1), 4, 1e-9);
  EXPECT_NEAR(covariance(5, 5), 9e-8, 1e-15);
  const TiePoint& point = model.points.at(0);
  EXPECT_EQ(point.name, "AB0001");
  EXPECT_NEAR(point.covariance_m2(2, 2), 9, 1e-9);
  EXPECT_EQ(point.patch.value_or(TiePatch()).cells, 98);
  ASSERT_EQ(point.observations.size(), 1U);
  EXPECT_EQ(point.observations[0].pixel, Eigen::Vector2d(671.5, 631.5));
  EXPECT_LT(model.residual_rms_px(), 1e-9);
  EXPECT_THAT(warnings, testing::UnorderedElementsAre(HasSubstr("limb fits are ignored: 1"),
                                                      HasSubstr("overlaps are ignored: 1"),
                                                      HasSubstr("picture's SUM file: 1"),
                                                      HasSubstr("landmark's LMK file: 1")));
}

TEST_F(SpcByHand, AnyAxesMatrixAndDistortionProjectAsDefined) {
  const std::string plain = sum;
  for (const int hand : {1, -1}) {
    const double x = 2 * 1.01;
    const double y = -1 * 1.01 * hand;
    const double z = 1 + 1e-4 * (x * x + y * y) + 2e-4 * y + 3e-4 * x;
    const double pixel = 512.5 - 8 * x * z + 80 * y * z + 0.05 * x * y * z * z;
    const double line = 512.5 + 70 * x * z + 3 * y * z - 0.07 * x * y * z * z;
    sum = replaced(plain, "80.00000   0.00000   0.00000   0.00000-120.00000   0.00000",
                   "-8 80 0.05 70 3 -0.07");
    sum = replaced(sum, "0 0 0 0   DIST", "0.01 1e-4 2e-4 3e-4 DIST");
    sum = replaced(sum, "0 0 1   CY", fmt::format("0 0 {} CY", hand));
    sum = replaced(sum, "672.50    632.50", fmt::format("{} {}", pixel, line));
    const auto [model, warnings] = read();
    const auto residual = model.residual_px(model.points.at(0), model.points[0].observations.at(0));
    EXPECT_LT(residual.value_or(Eigen::Vector2d::Ones()).norm(), 1e-9) << hand;
    EXPECT_GT(model.frames[0].camera.pixel_from_plane(0, 0), 0);  // as a camera file needs
    EXPECT_THAT(warnings, Contains(HasSubstr("pixels differ")));
  }
}

TEST_F(SpcByHand, BadFilesAreRefusedWithTheirPlace) {
  EXPECT_THAT(sum_refusal("SEP", "SAP"), HasSubstr("bad: line 2: expected the time"));
  EXPECT_THAT(sum_refusal("    0 1 0   CX\n", ""),
              HasSubstr("line 6: found 3 numbers and then \"CY\""));
  EXPECT_THAT(sum_refusal("0 1 0", "0 1.1 0"), HasSubstr("not unit vectors"));
  EXPECT_THAT(sum_refusal("80.00000", "0"), HasSubstr("no focal length"));
  EXPECT_THAT(sum_refusal("1024", "-4"), HasSubstr("NPX: found -4"));
  EXPECT_THAT(sum_refusal("-0.6", "-6"), HasSubstr("SZ: its length"));
  EXPECT_THAT(sum_refusal("632.50", "******"), HasSubstr("line 15"));
  EXPECT_THAT(sum_refusal("END FILE", ""), HasSubstr("truncated"));
  EXPECT_THAT(error_of([&] { read_spc_lmk(scratch.write("bad", sum)); }),
              HasSubstr("and then SIZE"));
  scratch.write("INIT_LITHOS.TXT", "DISTORT= 'N###########', 'OWEN', 6\n");
  EXPECT_THAT(read().warnings, Contains(HasSubstr("DISTORT lines is ignored")));
  scratch.write("copy.sum", sum);
  EXPECT_THAT(error_of([&] { read(); }), HasSubstr("copy.sum: describes \"N1\""));
}

TEST(SpcWriting, FilesComeBackUnderTheirOwnNames) {
  const test::Scratch scratch;
  const Reconstruction made = made_reconstruction();
  const EncodedModel model = encode_spc(made);
  EXPECT_THAT(model.warnings, IsEmpty());
  model.write(scratch.folder());
  // The two frames are of the same second.
  EXPECT_EQ(scratch.read("PICTLIST.TXT"), " P14B12083504\n Q00000000002\nEND\n");
  EXPECT_EQ(scratch.read("LMRKLIST.TXT"), "A00000\nB00000\nC00000\nEND\n");
  const std::string sum = scratch.read("SUMFILES/P14B12083504.SUM");
  EXPECT_EQ(sum.substr(81, 24), "2014 NOV 12 08:35:04.250");
  EXPECT_EQ(sum.substr(10 * 81 + 63, 10), "DISTORTION");  // SPC looks in columns 64 to 73
  EXPECT_THAT(sum, HasSubstr("2.2000000000D+02    5.0125000000D+02    3.9150000000D+02   MMFL"));

  const auto [back, warnings] = read_spc(std::array{scratch / "SUMFILES", scratch / "LMKFILES"});
  EXPECT_THAT(warnings, IsEmpty());
  expect_same_reconstruction(back, made);
  EXPECT_EQ(back.frames[1].time, made.frames[1].time);
  EXPECT_NEAR(back.frames[1].covariance.value_or(PoseCovariance::Zero()).trace(), 24e-6, 1e-12);
  EXPECT_TRUE(back.points[2].covariance_m2.isApprox(made.points[2].covariance_m2, 1e-9));
  EXPECT_NEAR(back.points[2].patch.value_or(TiePatch()).cell_m, 2.5, 1e-9);
}

TEST(SpcWriting, NothingIsMadeUpInSilence) {
  Reconstruction made = made_reconstruction();
  made.points[0].patch.reset();
  made.frames[0].covariance.reset();
  EXPECT_THAT(encode_spc(made).warnings,
              testing::ElementsAre(HasSubstr("SIGMA_VSO"), HasSubstr("flag F")));
  made.points[0].name = "B00000";
  EXPECT_THAT(error_of([&] { encode_spc(made); }), HasSubstr("both be named B00000"));
  made.frames[1].towards_sun.reset();
  EXPECT_THAT(error_of([&] { encode_spc(made); }), HasSubstr("the direction of the Sun"));
}

}  // namespace
}  // namespace cometnav
