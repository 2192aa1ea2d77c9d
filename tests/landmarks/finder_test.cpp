#include <algorithm>

#include <Eigen/Geometry>
#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/landmarks/finder.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

// The model's edges are about 60 m, and the frames 512 pixels of 5 m.
struct FinderTest : testing::Test {
  static Shot shot_at(double range_m, int index = 1) {
    Shot shot = orbit_sequence({.frames = index + 1, .range_m = range_m}).back();
    shot.camera = shot.camera.binned(2);
    return shot;
  }

  FinderSummary find(Frame frame, const View& view) const {
    clean_frame(frame);
    return finder.find(frame, view);
  }

  static View off_by(View view, const Eigen::Vector3d& shift_m, const Eigen::Vector3d& turn_deg) {
    view.pose.position_m += view.pose.camera_from_body.transpose() * shift_m;
    view.pose.camera_from_body =
        Eigen::AngleAxisd(radians(turn_deg.norm()), turn_deg.normalized()) *
        view.pose.camera_from_body;
    return view;
  }

  // The errors against the truth must be small, and of the size stated.
  void expect_good(const FinderSummary& summary, const View& view, std::size_t least_count,
                   double largest_rms_px) const {
    ASSERT_EQ(summary.status, FinderStatus::matched) << summary.reason;
    EXPECT_GE(summary.sightings.size(), least_count);
    double squares = 0;
    double chi2 = 0;
    for (const Sighting& sighting : summary.sightings) {
      const LandmarkObservation& seen = sighting.observation;
      const Eigen::Vector3d point =
          view.pose.to_camera(finder.landmarks()[seen.landmark].position_m);
      const Eigen::Vector2d error = seen.pixel - view.camera.project(point).value();
      const Eigen::Vector2d plane_error = seen.plane - point.head<2>() / point.z();
      const double normalised = error.dot(seen.covariance_px2.inverse() * error);
      EXPECT_NEAR(plane_error.dot(seen.plane_covariance.inverse() * plane_error), normalised, 0.1);
      squares += error.squaredNorm();
      chi2 += normalised;
    }
    const auto count = static_cast<double>(2 * summary.sightings.size());
    EXPECT_LT(std::sqrt(squares / count), largest_rms_px);
    EXPECT_NEAR(std::sqrt(chi2 / count), 1, 0.6);
  }

  GeneratedComet comet{{.seed = 3, .model_faces = 30'000}};
  LandmarkFinder finder{Terrain(comet.model())};
  Shot shot = shot_at(30'000);
  View truth = comet.true_view(shot);
  View predicted = off_by(truth, {120, -80, 150}, {0.005, 0, 0.005});
};

TEST_F(FinderTest, MeasuresLandmarksAndThePose) {
  const FinderSummary summary = find(comet.photograph(shot), predicted);
  expect_good(summary, truth, 50, 0.8);
  EXPECT_LT((summary.pose.position_m - truth.pose.position_m).norm(), 50);
  EXPECT_NEAR(summary.prediction_error_px, std::hypot(120, 80) / summary.metres_per_pixel, 3);
}

TEST_F(FinderTest, ObeysItsThresholds) {
  Frame frame = comet.photograph(shot);
  clean_frame(frame);
  const Terrain terrain(comet.model());
  const auto find_with = [&](const FinderOptions& options) {
    return LandmarkFinder(terrain, options).find(frame, predicted);
  };
  const FinderSummary usual = find_with({});
  const auto least_correlation = [](const FinderSummary& summary) {
    return std::ranges::min(summary.sightings, {}, &Sighting::correlation).correlation;
  };
  ASSERT_LT(least_correlation(usual), 0.6);
  const FinderSummary strict = find_with({.least_patch_correlation = 0.6});
  ASSERT_FALSE(strict.sightings.empty()) << strict.reason;
  EXPECT_GE(least_correlation(strict), 0.6);

  EXPECT_LT(find_with({.most_landmarks = 40}).landmarks_tried, usual.landmarks_tried / 2);
  EXPECT_THAT(find_with({.least_frame_correlation = 0.99}).reason,
              testing::HasSubstr("0.99 is needed"));
  EXPECT_THAT(find_with({.least_inlier_share = 1}).reason, testing::HasSubstr("agree on a pose"));
  const FinderSummary narrow = find_with({.patch_radius_px = 12});
  expect_good(narrow, truth, 30, 1.4);
  EXPECT_NE(narrow.pose.position_m, usual.pose.position_m);

  predicted = off_by(truth, {0, 0, 0}, {0, 0, 2});
  EXPECT_TRUE(find_with({}).pointing_miss_rad);
  EXPECT_FALSE(find_with({.pointing_gate_sigmas = 1000}).pointing_miss_rad);
  EXPECT_THROW(find_with({.patch_radius_px = 7}), InputError);
  EXPECT_THROW(find_with({.least_maplet_correlation = NAN}), InputError);
}

TEST_F(FinderTest, AcquiresFromHalfAFieldAway) {
  const Frame frame = comet.photograph(shot);
  expect_good(find(frame, off_by(truth, {1250, -1250, 0}, {0, 0, 0})), truth, 50, 0.8);
  expect_good(find(frame, off_by(truth, {0, 0, 0}, {-2.5, 2.5, 0})), truth, 50, 0.8);
  expect_good(find(frame, off_by(truth, {300, 0, 2000}, {0, 0, 5})), truth, 50, 0.8);
}

TEST_F(FinderTest, WorksFromNearAndFar) {
  for (const double range_m : {12'000.0, 120'000.0}) {
    SCOPED_TRACE(range_m);
    const Shot other = shot_at(range_m);
    truth = comet.true_view(other);
    expect_good(find(comet.photograph(other), off_by(truth, {100, 100, 0}, {0, 0, 0})), truth, 15,
                range_m < 20'000 ? 3 : 0.3);
  }
}

TEST_F(FinderTest, FollowsADistortedCamera) {
  shot.camera.distortion.degree = 3;
  shot.camera.distortion.x[3][0] = shot.camera.distortion.x[1][2] = 5;  // 7 px in the corners
  shot.camera.distortion.y[0][3] = shot.camera.distortion.y[2][1] = 5;
  predicted.camera = shot.camera;
  expect_good(find(comet.photograph(shot), predicted), comet.true_view(shot), 50, 0.8);
}

TEST_F(FinderTest, MakesTheBestOfAnOverexposedFrame) {
  shot.peak_dn = 9000;
  const Frame frame = comet.photograph(shot);
  ASSERT_GT(std::ranges::count(frame.pixels.pixels(), 4095.0F), 20'000);
  expect_good(find(frame, predicted), truth, 30, 1.2);
}

TEST_F(FinderTest, WorksAroundLostLines) {
  Frame frame = comet.photograph(shot);
  for (int line = 201; line < 290; ++line) {
    std::fill_n(frame.pixels.view().row(line), 512, 0.0F);
    std::fill_n(frame.mask.view().row(line), 512, pixel_flag::missing);
  }
  const FinderSummary summary = find(frame, predicted);
  expect_good(summary, truth, 40, 0.9);
  for (const Sighting& sighting : summary.sightings) {
    EXPECT_GT(std::abs(sighting.observation.pixel.y() - 245), 40);
  }
}

TEST_F(FinderTest, FindsWhatItCanOnACrescent) {
  const Eigen::Vector3d across = shot.position_m.cross(shot.sun_position_m).normalized();
  shot.sun_position_m = Eigen::AngleAxisd(radians(135), across) * (1e7 * shot.position_m);
  truth = comet.true_view(shot);
  predicted.towards_sun = truth.towards_sun;
  expect_good(find(comet.photograph(shot), predicted), truth, 15, 1.2);
}

TEST_F(FinderTest, GivesNothingForOtherTerrain) {
  const GeneratedComet twin({.seed = 4, .model_faces = 30'000});  // the same lobes, other hills
  for (const Frame& frame : {twin.photograph(shot), comet.photograph(shot_at(30'000, 2))}) {
    const FinderSummary summary = find(frame, predicted);
    EXPECT_EQ(summary.status, FinderStatus::no_match);
    EXPECT_TRUE(summary.sightings.empty());
    EXPECT_THAT(summary.reason, testing::HasSubstr("does not show"));
  }
}

TEST_F(FinderTest, SaysWhyThereIsNothingToMatch) {
  Frame frame = comet.photograph(shot);
  EXPECT_EQ(find(frame, off_by(truth, {0, 0, 0}, {30, 0, 0})).status,
            FinderStatus::body_not_in_view);
  EXPECT_EQ(find(frame, off_by(truth, {0, 0, -1e6}, {0, 0, 0})).status,
            FinderStatus::body_too_small);
  std::ranges::fill(frame.pixels.pixels(), 229.0F);
  EXPECT_EQ(find(frame, truth).status, FinderStatus::blank_frame);
  truth.camera.width = 100;
  EXPECT_THAT(test::error_of([&] { find(frame, truth); }), testing::HasSubstr("100 x 512"));
}

TEST_F(FinderTest, GivesTheSameBitsOnOneThread) {
  const Frame frame = comet.photograph(shot);
  const FinderSummary many = find(frame, predicted);
  const FinderSummary one = tbb::task_arena(1).execute([&] {
    finder = LandmarkFinder(Terrain(comet.model()));
    return find(frame, predicted);
  });
  ASSERT_FALSE(many.sightings.empty());
  EXPECT_TRUE(std::ranges::equal(one.sightings, many.sightings, [](const auto& a, const auto& b) {
    return a.observation.pixel == b.observation.pixel &&
           a.observation.covariance_px2 == b.observation.covariance_px2;
  }));
}

}  // namespace
}  // namespace cometnav
