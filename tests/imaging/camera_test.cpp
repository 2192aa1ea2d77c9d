#include <Eigen/LU>
#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/pointing.hpp"

#include "support/present.hpp"

namespace cometnav::test {
namespace {

Camera bent_camera() {
  Camera camera{.width = 800, .height = 600, .principal_point_px = {410.2, 288.7}};
  camera.pixel_from_plane << 1000, 3, 0, -1010;
  camera.distortion.degree = 3;
  camera.distortion.x[3][0] = camera.distortion.x[1][2] = -0.25;
  camera.distortion.y[0][3] = camera.distortion.y[2][1] = -0.25;
  camera.distortion.x[1][1] = 0.01;
  camera.distortion.y[2][0] = -0.02;
  return camera;
}

TEST(Camera, PartialsMatchFiniteDifferences) {
  const Camera camera = bent_camera();
  const Eigen::Vector3d direction(0.7, -0.45, 2.1);
  Eigen::Matrix<double, 2, 3> partials;
  ASSERT_TRUE(camera.project(direction, &partials));
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Vector3d step = 1e-6 * Eigen::Vector3d::Unit(axis);
    const Eigen::Vector2d change =
        present(camera.project(direction + step)) - present(camera.project(direction - step));
    EXPECT_LT((change / 2e-6 - partials.col(axis)).norm(), 1e-6);
  }
}

TEST(Camera, DirectionInvertsProjectionOverTheImage) {
  const Camera camera = bent_camera();
  for (int sample = 0; sample <= 800; sample += 100) {
    for (int line = 0; line <= 600; line += 100) {
      const Eigen::Vector2d pixel(sample, line);
      EXPECT_LT((present(camera.project(camera.direction(pixel))) - pixel).norm(), 1e-9);
    }
  }
  EXPECT_TRUE(camera.direction({1e5, 1e5}).allFinite());
}

TEST(Camera, SeesNothingBehindItOrBeyondAFold) {
  Camera camera = bent_camera();
  EXPECT_FALSE(camera.project({0, 0, -1}));
  EXPECT_FALSE(camera.project({NAN, 0, 1}));
  EXPECT_FALSE(camera.project({1.9, 0, 1}));  // x - x^3 / 4 is back in the image here

  camera.distortion = {.degree = 5};  // x - x^3 + x^5 / 4 falls to zero at 1.41 and rises again
  camera.distortion.x[3][0] = -1;
  camera.distortion.x[5][0] = 0.25;
  EXPECT_FALSE(camera.project({1.6, 0, 1}));
}

TEST(Camera, WindowsAndBinsKeepTheHalfPixel) {
  const Camera camera = bent_camera();
  // The middle of the 4 x 4 block that starts at (100 + 3 * 4, 40 + 5 * 4).
  const Eigen::Vector3d direction = camera.direction({113.5, 61.5});
  const Camera part = camera.windowed(100, 40, 203, 100).binned(4);
  EXPECT_LT((present(part.project(direction)) - Eigen::Vector2d(3, 5)).norm(), 1e-9);
  EXPECT_EQ(part.width, 50);
  EXPECT_DOUBLE_EQ(part.pixel_angle_rad(), 4 * camera.pixel_angle_rad());
}

TEST(Pointing, ClockAngleRunsClockwiseFromUpToNorth) {
  const Eigen::Vector3d north = Eigen::Vector3d::UnitZ();
  EXPECT_TRUE((camera_from_j2000({1, 0, 0}) * north).isApprox(-Eigen::Vector3d::UnitY()));
  EXPECT_TRUE((camera_from_j2000({1, 0, radians(90)}) * north).isApprox(Eigen::Vector3d::UnitX()));
}

TEST(Pointing, SurvivesARoundTripEvenAtThePoles) {
  for (const double dec_deg : {-90.0, -31.0, 0.0, 89.9999999, 90.0}) {
    const Eigen::Matrix3d attitude = camera_from_j2000({radians(300), radians(dec_deg), 4});
    EXPECT_NEAR(attitude.determinant(), 1, 1e-14);
    EXPECT_TRUE(camera_from_j2000(pointing_of(attitude)).isApprox(attitude, 1e-14));
  }
}

}  // namespace
}  // namespace cometnav::test
