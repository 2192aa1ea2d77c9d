#include <gmock/gmock.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/arrival.hpp"
#include "cometnav/landmarks/finder.hpp"

#include "landmarks/shapes.hpp"

namespace cometnav {
namespace {

struct Lost : testing::Test {
  std::pair<Frame, View> take(const GeneratedComet& of, const ArrivalOptions& options) const {
    const GeneratedArrival arrival(of, options);
    Frame frame = arrival.photograph(0);
    clean_frame(frame);
    return {std::move(frame), arrival.true_view(0)};
  }

  static void expect_true(const FinderSummary& found, const View& truth) {
    ASSERT_EQ(found.status, FinderStatus::matched) << found.reason;
    const double error_m = (found.pose.position_m - truth.pose.position_m).norm();
    EXPECT_LT(error_m, 0.02 * truth.pose.position_m.norm());
    EXPECT_LT(error_m, 4 * std::sqrt(found.pose_covariance.topLeftCorner<3, 3>().trace()));
  }

  GeneratedComet comet{{.model_faces = 20'000}};
  LandmarkFinder finder{Terrain(comet.model())};
};

TEST_F(Lost, FindsTheWholeBodyAndAPartOfIt) {
  for (const double field_m : {6000, 2500}) {
    const auto [frame, truth] = take(comet, {.seed = 11, .field_m = field_m});
    expect_true(finder.find_lost(frame, truth.camera, truth.towards_sun), truth);
  }
}

TEST_F(Lost, FindsTheSunTooInAPictureUnderAToneCurve) {
  const GeneratedArrival arrival(comet, {.seed = 12, .phase_rad = radians(60)});
  const View truth = arrival.true_view(0);
  const FinderSummary found =
      finder.find_lost(browse_picture(arrival.photograph(0), 2), truth.camera);
  expect_true(found, truth);
  EXPECT_LT(degrees((found.towards_sun - truth.towards_sun).norm()), 5);
}

TEST_F(Lost, FitsTheSunForAKnownPose) {
  const auto [frame, truth] = take(comet, {.seed = 13, .phase_rad = radians(75)});
  EXPECT_LT(degrees((finder.fit_sun(frame, truth.camera, truth.pose) - truth.towards_sun).norm()),
            3);
}

// The other body has the same two lobes.
TEST_F(Lost, ReturnsNoPoseForAnotherBodyOrABlankFrame) {
  auto [frame, truth] = take(GeneratedComet({.seed = 2, .model_faces = 20'000}), {.seed = 14});
  EXPECT_EQ(finder.find_lost(frame, truth.camera, truth.towards_sun).status,
            FinderStatus::no_match);
  frame.pixels = {frame.width(), frame.height(), 7};
  EXPECT_EQ(finder.find_lost(frame, truth.camera).status, FinderStatus::blank_frame);
}

// Under a Sun on its axis of symmetry, a body looks the same from two sides.
TEST_F(Lost, RefusesAFrameThatTwoPosesFit) {
  const Terrain terrain(test::ball(120, [](const Eigen::Vector3d& up) {
    const double x = up.x();
    const double y = up.y();
    return 1500 + 400 * x * x + 60 * std::sin(23 * x * y + 9 * up.z()) * std::cos(17 * x) +
           40 * std::cos(31 * y + 11 * x) * std::sin(19 * up.z());
  }));
  View view = GeneratedArrival(comet, {.seed = 15}).true_view(0);
  view.towards_sun = std::copysign(1.0, view.pose.position_m.z()) * Eigen::Vector3d::UnitZ();
  Frame frame;
  frame.pixels = render(terrain, view);
  const FinderSummary found =
      LandmarkFinder(terrain, {.gamma = 1}).find_lost(frame, view.camera, view.towards_sun);
  EXPECT_THAT(found.reason, testing::HasSubstr("180 degrees apart"));
}

}  // namespace

}  // namespace cometnav
