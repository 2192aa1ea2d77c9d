#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/frame_reader.hpp"

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

const std::string plain_camera_file =
    "camera_version: 1\nwidth: 640\nheight: 480\nmirrored: false\n"
    "focal_length_mm: 8\npixel_size_um: 10\n";

TEST(CameraFile, ABaseGivesItsIdentityAndItsDistortionUnlessThatIsStated) {
  const Scratch scratch;
  const std::string start = "camera_version: 1\nname: mine\nbase: NAVCAM\n";
  const CameraModel plain = read_camera_file(scratch.write("plain.yaml", start));
  EXPECT_EQ(plain.name, "mine");
  EXPECT_EQ(plain.camera.distortion.x[3][0], 2.6);
  const auto file =
      scratch.write("c.yaml", start + "distortion: {radial: [0]}\nfocal_length_sigma_px: 11.734");
  write_camera_file(read_camera_file(file), scratch / "again.yaml");
  for (const auto& each : {file, scratch / "again.yaml"}) {
    const Frame frame = FrameReader({.camera = each.string()})
                            .read(scratch.write("bare.img", std::string(2 << 20, '\1')));
    EXPECT_EQ(frame.instrument, "navcam");
    EXPECT_EQ(present(frame.camera).distortion.degree, 0);
    EXPECT_NEAR(present(frame.camera).focal_length_relative_sigma, 1e-3, 1e-7);
  }
}

TEST(CameraFile, FollowsBrownsModel) {
  const Scratch scratch;
  const CameraModel model = read_camera_file(scratch.write("c.yaml", plain_camera_file + R"(
distortion: {radial: [-0.2, 0.05, 0.01], tangential: [0.001, -0.002], y: [[2, 0, 0.003]]}
detector: {bias_dn: 12, frame_transfer_s: 0.0048, smear_source: later_lines})"));
  const double x = 0.31;
  const double y = -0.22;
  const double r2 = x * x + y * y;
  const double radial = 1 + r2 * (-0.2 + r2 * (0.05 + r2 * 0.01));
  const Eigen::Vector2d pixel = present(model.camera.project({x, y, 1}));
  EXPECT_NEAR(pixel.x(), 319.5 + 800 * (x * radial + 0.002 * x * y - 0.002 * (r2 + 2 * x * x)),
              1e-10);
  EXPECT_NEAR(pixel.y(),
              239.5 + 800 * (y * radial + 0.001 * (r2 + 2 * y * y) - 0.004 * x * y + 0.003 * x * x),
              1e-10);
  EXPECT_EQ(model.detector.bias_dn, 12);
  EXPECT_DOUBLE_EQ(present(model.detector.line_transfer_s), 1e-5);
  EXPECT_EQ(model.detector.smear_source, SmearSource::later_lines);
}

TEST(CameraFile, ChangesOnlyWhatItStatesOfItsBase) {
  const Scratch scratch;
  const Camera camera =
      load_camera(
          scratch.write("c.yaml", "camera_version: 1\nbase: NAVCAM\nfocal_length_px: 11730\n"))
          .camera;
  EXPECT_EQ(camera.pixel_from_plane.diagonal(), Eigen::Vector2d(11730, -11730));
  EXPECT_EQ(camera.principal_point_px, Eigen::Vector2d(511.5, 511.5));
}

TEST(CameraFile, NamesWhatIsWrong) {
  const Scratch scratch;
  const auto error = [&](const std::string& text) {
    return error_of([&] { read_camera_file(scratch.write("c.yaml", text)); });
  };
  EXPECT_THAT(error(replaced(plain_camera_file, "version: 1", "version: 2")),
              HasSubstr("reads version 1"));
  EXPECT_THAT(error(replaced(plain_camera_file, "mirrored: false\n", "")), HasSubstr("mirrored"));
  EXPECT_THAT(error(replaced(plain_camera_file, "640", "0")), HasSubstr("expected 1 to 16384"));
  EXPECT_THAT(error(plain_camera_file + "distorsion: {}"), HasSubstr("distortion"));
  EXPECT_THAT(error(plain_camera_file + "focal_length_px: 5"), HasSubstr("not both"));
  EXPECT_THAT(error(plain_camera_file + "distortion: {radial: [-3]}"), HasSubstr("folds"));
  EXPECT_THAT(error(plain_camera_file + "distortion: {x: [[4, 4, 1]]}"),
              HasSubstr("expected 0 to 3"));
  EXPECT_THAT(error_of([] { load_camera("navcom"); }), HasSubstr("expected navcam"));
}

}  // namespace
}  // namespace cometnav::test
