#include <gmock/gmock.h>

#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

// A ball of landmarks, each 2 m from where the finder has it, through a lens written out here.
struct LandmarkLens : testing::Test {
  LandmarkLens() {
    options.nominal.camera = {.width = 1000,
                              .height = 1000,
                              .principal_point_px = {499.5, 499.5},
                              .pixel_from_plane = 10'000 * Eigen::Matrix2d::Identity()};
    options.shape_errors = {2, 1e-3, 1e-3, 2};
    options.max_degree = 3;
    for (LandmarkId id = 0; id < 300; ++id) {
      true_m.emplace_back(1500 * random.normal_vector().normalized());
      landmarks.push_back({id, true_m.back() + 2 * random.normal_vector()});
    }
  }

  // Every other frame is binned.
  std::vector<LandmarkFrame> frames(double focal_px, double k1, int count = 18) {
    std::vector<LandmarkFrame> all;
    for (int k = 0; k < count; ++k) {
      Pose pose{internal::rotation_by(2 * random.normal_vector())};
      pose.position_m = pose.camera_from_body.transpose() *
                        (Eigen::Vector3d(0, 0, -25'000) + 400 * random.normal_vector());
      const int binning = 1 + k % 2;
      LandmarkFrame& frame = all.emplace_back(LandmarkFrame{
          "frame", {0, 0, binning}, {options.nominal.camera.binned(binning), pose}, pose});
      for (const Landmark& landmark : landmarks) {
        const Eigen::Vector2d plane = pose.to_camera(true_m[landmark.id]).hnormalized();
        const Eigen::Array2d pixel =
            (500 + focal_px * (1 + k1 * plane.squaredNorm()) * plane.array()) / binning - 0.5;
        if (true_m[landmark.id].dot(pose.position_m) < 0 || plane.cwiseAbs().maxCoeff() > 0.05)
          continue;
        frame.sightings.push_back(
            {{.landmark = landmark.id,
              .pixel = pixel.matrix() + 0.1 * random.normal_vector().head<2>(),
              .covariance_px2 = 0.01 * Eigen::Matrix2d::Identity()},
             {0, 0}});
      }
    }
    return all;
  }

  internal::Random random{3};
  std::vector<Eigen::Vector3d> true_m;
  std::vector<Landmark> landmarks;
  LandmarkCalibrationOptions options;
};

TEST_F(LandmarkLens, FindsTheDistortionAndLeavesAFocalLengthThatItCannotTell) {
  const LandmarkCalibration found = calibrate_camera(frames(10'000, 2.5), landmarks, options);
  ASSERT_TRUE(found.fitted) << found.reason;
  EXPECT_EQ(found.terms, 1);
  EXPECT_FALSE(found.fits_focal_length || found.settled);
  EXPECT_EQ(found.model.camera.pixel_from_plane(0, 0), 10'000);
  EXPECT_LT(found.radial_sigma, 0.05);
  EXPECT_NEAR(found.model.camera.distortion.y[0][3], 2.5, 3 * found.radial_sigma);
  EXPECT_LT(found.rms_px, found.nominal_rms_px / 2);
}

TEST_F(LandmarkLens, TakesTheFocalLengthFromKnownRanges) {
  options.range_sigma_m = 5;
  const LandmarkCalibration found = calibrate_camera(frames(10'100, 0), landmarks, options);
  ASSERT_TRUE(found.fits_focal_length) << found.reason;
  EXPECT_NEAR(found.model.camera.pixel_from_plane(0, 0), 10'100, 5);
  EXPECT_NEAR(found.model.camera.focal_length_relative_sigma, 1e-3, 2e-4);
  EXPECT_EQ(found.model.camera.distortion.degree, 0);
}

TEST_F(LandmarkLens, RefusesTooFewFramesAndAnotherCamerasFrames) {
  EXPECT_THAT(calibrate_camera(frames(10'000, 0, 3), landmarks, options).reason,
              testing::HasSubstr("needs 6"));
  std::vector<LandmarkFrame> mixed = frames(10'000, 0);
  mixed[4].predicted.camera.pixel_from_plane *= 2;
  EXPECT_THAT(test::error_of([&] { calibrate_camera(mixed, landmarks, options); }),
              testing::HasSubstr("not of the camera"));
}

}  // namespace
}  // namespace cometnav
