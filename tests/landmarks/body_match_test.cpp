#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/landmarks/body_match.hpp"
#include "cometnav/landmarks/changes.hpp"

namespace cometnav {
namespace {

struct FarComet : testing::Test {
  // A window that holds the body, from a label that is off sideways and by 3 % in range.
  void photograph(double range_m, int side_px, double peak_dn = 3000) {
    Shot shot = orbit_sequence({.frames = 1, .range_m = range_m}).front();
    shot.camera = shot.camera.windowed(512 - side_px / 2, 512 - side_px / 2, side_px, side_px);
    shot.peak_dn = peak_dn;
    truth = comet.true_view(shot);
    true_px = *truth.camera.project(truth.pose.to_camera(Eigen::Vector3d::Zero()));
    frame = comet.photograph(shot);
    frame.geometry.position_m = 1.03 * shot.position_m + Eigen::Vector3d(900, -700, 400);
    clean_frame(frame);
    light = find_target(frame, {}, {.radius_m = 1400});
  }

  BodyMatch match(const BodyRotation& rotation) const {
    return match_body(terrain, predicted_view(frame, rotation), frame, light.light_px);
  }

  GeneratedComet comet{{.model_faces = 10'000}};
  Terrain terrain{comet.model()};
  Frame frame;
  View truth;
  Eigen::Vector2d true_px;
  TargetSighting light;
};

TEST_F(FarComet, TheShapeLocatesItAtAnySizeAndTheLightWithinItsSigma) {
  for (const double range_m : {2000e3, 400e3, 130e3}) {
    photograph(range_m, static_cast<int>(60 + 7e7 / range_m));
    ASSERT_EQ(light.method, TargetMethod::centre_of_light) << light.reason;
    EXPECT_LT((light.pixel - true_px).norm(), 3 * std::sqrt(light.covariance_px2(0, 0)));
    EXPECT_LT((light.pixel - true_px).norm(), (light.light_px - true_px).norm());

    const BodyMatch found = match(comet.rotation());
    ASSERT_TRUE(found.matched) << found.reason;
    EXPECT_LT((found.pixel - true_px).norm(), 0.5) << range_m;
    EXPECT_NEAR(found.range_m / range_m, 1, 0.02);
  }
}

TEST_F(FarComet, AWrongRotationIsRefused) {
  photograph(400e3, 240);
  const BodyRotation late([this](const Epoch& time) { return comet.rotation().at(time + 3600); });
  EXPECT_FALSE(match(late).matched);
}

TEST_F(FarComet, ASpotPlantedOnTheTerrainIsFoundAndNothingElse) {
  Shot before = orbit_sequence({.frames = 1, .range_m = 60'000}).front();
  before.camera = before.camera.windowed(312, 312, 400, 400);
  Shot after = before;
  after.time = before.time + 300;
  std::array frames{comet.photograph(before), comet.photograph(after)};
  for (Frame& each : frames) clean_frame(each);
  const auto compare = [&] {
    return find_new_spots(terrain, frames[0], comet.true_view(before), frames[1],
                          comet.true_view(after));
  };
  const ChangeSummary unchanged = compare();
  EXPECT_GT(unchanged.pixels_compared, 20'000);
  EXPECT_EQ(unchanged.spots.size(), 0);

  Eigen::Vector2i place(200, 200);
  while (!(unchanged.expected(place.x() - 4, place.y()) + unchanged.expected(place.x(), place.y()) +
               unchanged.expected(place.x() + 4, place.y()) >
           2000))
    place = (place + Eigen::Vector2i(7, 3)).unaryExpr([](int value) {
      return 10 + (value - 10) % 380;
    });
  for (int line = -2; line <= 2; ++line) {
    for (int sample = -2; sample <= 2; ++sample)
      frames[1].pixels(place.x() + sample, place.y() + line) +=
          static_cast<float>(1000 * std::exp(-(sample * sample + line * line) / 1.5));
  }
  const ChangeSummary changed = compare();
  ASSERT_EQ(changed.spots.size(), 1);
  const View view = comet.true_view(after);
  EXPECT_LT((*view.camera.project(view.pose.to_camera(changed.spots[0].position_m)) -
             place.cast<double>())
                .norm(),
            1.5);
}

}  // namespace
}  // namespace cometnav
