#include <cmath>

#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/imaging/direction.hpp"

namespace cometnav {
namespace {

// The Sun lies along the samples, at this angle from the direction to the camera.
Frame lit_sphere(const Eigen::Vector2d& centre_px, double radius_px, double phase_rad) {
  const Eigen::Vector3d sun(std::sin(phase_rad), 0, -std::cos(phase_rad));
  Frame frame{.pixels = {200, 160, 7}, .mask = {200, 160}};
  frame.camera = {200, 160, {100, 80}, 1e5 * Eigen::Matrix2d::Identity()};
  frame.geometry = {.camera_from_j2000 = Eigen::Matrix3d::Identity(),
                    .position_m = Eigen::Vector3d(0, 0, -1000 * 1e5 / radius_px),
                    .sun_position_m = 4e11 * sun};
  for (int fine = 0; fine < 1000 * 800; ++fine) {
    const Eigen::Vector2i at(fine % 1000, fine / 1000);
    const Eigen::Vector2d place =
        ((at.cast<double>().array() - 2) / 5 - centre_px.array()) / radius_px;
    if (place.norm() >= 1) continue;
    const double emission = std::sqrt(1 - place.squaredNorm());
    const double incidence =
        std::max(0.0, sun.dot(Eigen::Vector3d(place.x(), place.y(), -emission)));
    frame.pixels(at.x() / 5, at.y() / 5) +=
        static_cast<float>(40 * incidence / (incidence + emission));
  }
  return frame;
}

TEST(Direction, ThePhaseCorrectionFindsASpheresCentre) {
  const Eigen::Vector2d centre_px(92.3, 71.6);
  for (const double phase_deg : {0, 35, 90, 120}) {
    Frame frame = lit_sphere(centre_px, 20, radians(phase_deg));
    frame.pixels(10, 10) = 1e5;  // a cosmic ray
    const TargetSighting found = find_target(frame, {}, {.radius_m = 1000});
    ASSERT_TRUE(found.found()) << found.reason;
    EXPECT_LT((found.pixel - centre_px).norm(), 0.1) << phase_deg;
    if (phase_deg == 0) {
      EXPECT_NEAR(found.signal_dn.value_or(0), 500 * std::numbers::pi * 400, 1000);
    }
  }
}

TEST(Direction, ABodyThatIsCutOrAbsentGivesAReason) {
  EXPECT_THAT(find_target(lit_sphere({8, 70}, 20, 0), {}, {.radius_m = 1000}).reason,
              testing::HasSubstr("edge"));
  EXPECT_THAT(find_target(lit_sphere({-90, 70}, 20, 0), {}, {.radius_m = 1000}).reason,
              testing::HasSubstr("nothing"));
}

TEST(Direction, APointIsTheBrightestSourceNearThePredictionThatIsNoStar) {
  const Frame frame = lit_sphere({-90, 70}, 20, 0);
  const std::vector<Source> sources{{.pixel = {150, 20}, .signal_dn = 9000},
                                    {.pixel = {60, 50}, .signal_dn = 800},
                                    {.pixel = {52, 55}, .signal_dn = 500},
                                    {.pixel = {50, 50}, .signal_dn = 60}};
  TargetSearch search{.expected_px = Eigen::Vector2d(50, 50)};
  EXPECT_THAT(find_target(frame, sources, search).reason, testing::HasSubstr("two sources"));
  search.stars_px = {{60.4, 50}};
  EXPECT_EQ(find_target(frame, sources, search).pixel, Eigen::Vector2d(52, 55));
}

TEST(Direction, TheAlignmentIsTheMeanOfTheSlotsStarFrames) {
  const auto about_x = [](double angle_rad) {
    return Eigen::AngleAxisd(angle_rad, Eigen::Vector3d::UnitX()).matrix();
  };
  const Eigen::Matrix3d stated = Eigen::AngleAxisd(1, Eigen::Vector3d::UnitZ()).matrix();
  AlignmentHistory history({.noise_rad = 3e-5, .alignment_rad = 4e-5, .slot_s = 600});
  history.add(Epoch() - 500, stated, {.camera_from_j2000 = about_x(1.9e-4) * stated});
  history.add(Epoch() + 500, stated, {.camera_from_j2000 = about_x(2.1e-4) * stated});
  history.add(Epoch() + 5000, stated, {.camera_from_j2000 = about_x(9e-4) * stated});

  SkyView view;
  EXPECT_EQ(history.correct(Epoch(), view), AttitudeSource::star_frames);
  EXPECT_TRUE(view.camera_from_j2000.isApprox(about_x(2e-4), 1e-12));
  EXPECT_NEAR(view.attitude_covariance_rad2(1, 1), 1.5 * 9e-10, 1e-20);

  SkyView alone;
  EXPECT_EQ(history.correct(Epoch() + 9000, alone), AttitudeSource::stated);
  EXPECT_NEAR(alone.attitude_covariance_rad2(1, 1), 25e-10, 1e-20);
}

}  // namespace
}  // namespace cometnav
