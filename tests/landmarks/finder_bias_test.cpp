// Real frames make a body look too near. The generated comet does the same when its ground is
// rough, its optics distort and its frames have a tone curve.
#include <algorithm>

#include <gmock/gmock.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/landmarks/finder.hpp"

#include "finder/tracking.hpp"
#include "landmarks/shapes.hpp"
#include "surface/facet_bulge.hpp"

namespace cometnav {
namespace {

// As in Rosetta's arrival: the whole body in 512 pixels, at under 60 degrees of phase.
struct RoughComet : testing::Test {
  RoughComet() {
    for (Shot& shot : shots) {
      shot.camera = shot.camera.binned(2);
      const Eigen::Vector3d across = shot.position_m.cross(shot.sun_position_m).normalized();
      shot.sun_position_m = Eigen::AngleAxisd(radians(45), across) * (5e6 * shot.position_m);
    }
  }

  Frame cleaned(const Shot& shot, double gamma) const {
    Frame frame = comet.photograph(shot);
    if (gamma != 1) frame = browse_picture(std::move(frame), gamma);
    clean_frame(frame);
    return frame;
  }

  static double range_error(const Pose& pose, const View& truth) {
    return pose.position_m.norm() / truth.pose.position_m.norm() - 1;
  }

  GeneratedComet comet{{.seed = 3, .model_faces = 60'000, .roughness = 0.4}};
  std::vector<Shot> shots = orbit_sequence({.frames = 6, .range_m = 80'000, .interval_s = 7500});
};

TEST_F(RoughComet, TheRangeIsFreeOfTheBiasThatWholePatchesHave) {
  const Terrain terrain(comet.model());
  const LandmarkFinder finder(terrain);
  const Catalogue catalogue = choose_landmarks(terrain);
  const FinderOptions options;
  double plain_bias = 0;
  double bias = 0;
  for (const Shot& shot : shots) {
    const View truth = comet.true_view(shot);
    const Frame frame = cleaned(shot, 2.2);
    const FinderSummary found = finder.find(frame, truth);
    ASSERT_EQ(found.status, FinderStatus::matched) << found.reason;
    EXPECT_NEAR(found.gamma, 2.2, 0.6);
    bias += range_error(found.pose, truth) / 6;

    // The same patches with their limbs, on the picture as it is, through a pinhole.
    View pinhole = truth;
    pinhole.camera.distortion = {};
    const Tracker tracker{terrain, catalogue, options, pinhole, finder.shape_errors()};
    const Pass pass = tracker.run(make_level(frame, 1), truth.pose, {23, 4, true, false, 4});
    plain_bias += range_error(pass.fit.pose, truth) / 6;
  }
  EXPECT_LT(plain_bias, -0.007);
  EXPECT_NEAR(bias, 0, 0.001);
}

TEST_F(RoughComet, ALinearPictureIsLeftLinearAndAStatedGammaIsTaken) {
  const View truth = comet.true_view(shots[0]);
  const Terrain terrain(comet.model());
  Frame linear = browse_picture(comet.photograph(shots[0]), 1);
  clean_frame(linear);
  EXPECT_EQ(LandmarkFinder(terrain).find(linear, truth).gamma, 1);
  EXPECT_EQ(LandmarkFinder(terrain, {.gamma = 1.8}).find(cleaned(shots[0], 2.2), truth).gamma, 1.8);
}

// The mesh is 0.3 % too large and turned by 0.2 degree, and its sigma says as much.
TEST_F(RoughComet, ThePoseCovarianceHoldsTheErrorsOfTheShape) {
  Mesh wrong = comet.model();
  const Eigen::AngleAxisd turn(radians(0.2), Eigen::Vector3d(2, -1, 2) / 3);
  for (Eigen::Vector3d& vertex_m : wrong.vertices_m) vertex_m = 1.003 * (turn * vertex_m);
  const LandmarkFinder finder(Terrain(wrong), {.shape_sigma_m = 4});
  double chi2 = 0;
  double chi2_on_shape = 0;
  for (const Shot& shot : shots) {
    const View truth = comet.true_view(shot);
    const FinderSummary found = finder.find(cleaned(shot, 1), truth);
    ASSERT_EQ(found.status, FinderStatus::matched) << found.reason;
    EXPECT_FALSE(found.pointing_miss_rad);
    const auto chi2_of = [&truth](const Pose& pose, const PoseCovariance& covariance) {
      const Eigen::Vector3d error_m = pose.position_m - truth.pose.position_m;
      return error_m.dot(covariance.topLeftCorner<3, 3>().inverse() * error_m) / 6;
    };
    chi2 += chi2_of(found.pose, found.pose_covariance);
    chi2_on_shape += chi2_of(found.pose_on_shape, found.covariance_on_shape);
  }
  EXPECT_GT(chi2_on_shape, 12);
  EXPECT_NEAR(chi2, 2, 1.7);
}

TEST_F(RoughComet, SaysByHowMuchAPointingThatIsSetAsideMisses) {
  View predicted = comet.true_view(shots[0]);
  predicted.pose.camera_from_body =
      Eigen::AngleAxisd(radians(2), Eigen::Vector3d::UnitZ()) * predicted.pose.camera_from_body;
  const FinderSummary found =
      LandmarkFinder(Terrain(comet.model())).find(cleaned(shots[0], 1), predicted);
  EXPECT_NEAR(degrees(found.pointing_miss_rad.value_or(0)), 2, 0.3);
}

TEST(FacetBulge, FacetsComeToStraddleTheSphereThatTheirVerticesLieOn) {
  const Terrain inscribed(test::ball(24, [](const Eigen::Vector3d&) { return 1000.0; }));
  const auto mean_height_m = [](const Mesh& mesh) {
    double volume_m3 = 0;
    for (std::size_t k = 0; k < mesh.faces.size(); ++k)
      volume_m3 += mesh.area_vector_m2(k).dot(mesh.vertices_m[mesh.faces[k][0]]) / 3;
    return std::cbrt(volume_m3 * 3 / (4 * std::numbers::pi)) - 1000;
  };
  EXPECT_LT(mean_height_m(inscribed.mesh()), -2);
  EXPECT_NEAR(mean_height_m(straddling_smooth_surface(inscribed).mesh()), 0, 0.2);
}

}  // namespace
}  // namespace cometnav
