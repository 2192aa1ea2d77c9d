#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/imaging/star_calibration.hpp"
#include "cometnav/imaging/wcs_file.hpp"

#include "imaging/made_sky.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

/// Longer than it is meant to be, with 3 px of barrel in the corners and a little tilt.
Camera flawed_camera() {
  Camera camera = made_camera(9.98, true, 512, 512);
  Distortion& lens = camera.distortion;
  lens.degree = 3;
  lens.x[3][0] = lens.x[1][2] = lens.y[2][1] = lens.y[0][3] = -0.5;
  lens.x[2][0] = lens.y[1][1] = 0.01;
  return camera;
}

/// A frame of 512 x 512 zeros under the cards of a WCS file.
std::string frame_under(const std::string& wcs) {
  std::string text = wcs.substr(0, 160);
  for (const auto& [key, value] : {std::pair{"NAXIS", 2}, {"NAXIS1", 512}, {"NAXIS2", 512}}) {
    text += fmt::format("{:<8}= {:>20}{:50}", key, value, "");
  }
  text += wcs.substr(240, wcs.find("END   ") + 3 - 240);
  text.resize((text.size() / 2880 + 1) * 2880, ' ');
  return text + std::string(512 * 512, '\0');
}

TEST(WcsFile, GivesTheViewsAstrometricDirections) {
  const Scratch scratch;
  for (const Camera& camera : {made_camera(1, false, 512, 512), flawed_camera()}) {
    SkyView view{camera, camera_from_j2000({4, -1.2, 2})};
    view.observer = Trajectory::State{.velocity_m_s = {30'000, 0, 10'000}};
    EXPECT_LT(write_wcs_file(view, Epoch(), scratch / "a.wcs"), 0.002);
    const Frame read = read_frame(scratch.write("a.fits", frame_under(scratch.read("a.wcs"))));
    EXPECT_LT(largest_miss_px({read.camera.value(), read.geometry.camera_from_j2000.value()}, view),
              0.005);
  }
}

TEST(CameraCalibration, RecoversLensAlignmentAndMagnitudesIntoAFileThatFramesThenUse) {
  const StarSolver solver{StarCatalogue(made_stars(15'000, 7))};
  const CameraModel nominal{
      .name = "tracker", .camera = made_camera(10, true, 512, 512), .alignment_rad = {1e-4, 0, 0}};
  const Eigen::Vector3d alignment_rad(4e-4, -9e-4, 2e-3);
  internal::Random random(1);
  std::vector<CalibrationFrame> frames;
  for (int k = 0; k < 20; ++k) {
    const Eigen::Matrix3d stated = made_attitude(random);
    Frame frame{.exposure_s = 10, .camera = nominal.camera};
    SkyView truth{flawed_camera(), internal::rotation_by(alignment_rad) * stated};
    if (k % 4 == 0) {
      frame.readout = Readout{100, 20, 2};
      frame.camera = nominal.camera.windowed(100, 20, 400, 480).binned(2);
      truth.camera = truth.camera.windowed(100, 20, 400, 480).binned(2);
    }
    frame.geometry.camera_from_j2000 = internal::rotation_by(nominal.alignment_rad) * stated;
    const std::vector<Source> sources =
        seen_stars(solver.catalogue(), truth, random, k % 4 == 0 ? 0.025 : 0.05);
    frames.emplace_back(frame, sources, solver.solve(frame, sources));
  }
  const CameraCalibration result = calibrate_camera(frames, {nominal});
  ASSERT_TRUE(result.fitted);
  EXPECT_EQ(result.terms, 10);
  EXPECT_NEAR(result.rms_px, 0.05, 0.005);
  EXPECT_GT(result.pinhole_rms_px, 0.2);
  EXPECT_NEAR(result.model.camera.pixel_from_plane(0, 0), flawed_camera().pixel_from_plane(0, 0),
              4 * result.focal_length_sigma_px);
  EXPECT_LT(result.focal_length_sigma_px, 0.3);

  const Scratch scratch;
  write_camera_file(result.model, scratch / "camera.yaml");
  const FrameReader reader(
      {.camera = scratch / "camera.yaml",
       .geometry_table = scratch.write("g.csv", "frame,qw,qx,qy,qz\nbare,1,0,0,0\n"),
       .raw_layout = RawLayout{512, 512, "u8"}});
  const Frame read = reader.read(scratch.write("bare", std::string(512 * 512, '\1')));
  EXPECT_LT(largest_miss_px({read.camera.value(), read.geometry.camera_from_j2000.value()},
                            {flawed_camera(), internal::rotation_by(alignment_rad)}),
            0.04);
  const MagnitudeCurve curve = read.detector.magnitude_curve.value();
  EXPECT_NEAR(curve.slope, -2.5, 0.06);
  EXPECT_NEAR(curve.zero_point + curve.slope * 3.4, 6, 0.03);  // 10^4.4 DN in 10 s

  EXPECT_THAT(error_of([&] { calibrate_camera(frames); }),
              testing::HasSubstr("for windows give `camera`"));
}

}  // namespace
}  // namespace cometnav::test
