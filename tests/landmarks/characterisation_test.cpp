#include <gmock/gmock.h>
#include <tbb/global_control.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/arrival.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/characterisation.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"

#include "arrival/point_surface.hpp"
#include "features/epipolar.hpp"
#include "features/matching.hpp"
#include "surface/sphere_points.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

struct UnknownBody {
  explicit UnknownBody(const ArrivalOptions& options)
      : comet({.seed = options.seed, .model_faces = 12'000, .roughness = 0.15}),
        arrival(comet, options) {
    for (int k = 0; k < options.frames; ++k)
      clean_frame(frames.emplace_back(arrival.photograph(k)));
  }

  CharacterisationJob job() const {
    CharacterisationJob all{.read = [this](const std::filesystem::path& name) {
      return frames[std::stoi(name.string())];
    }};
    for (std::size_t k = 0; k < frames.size(); ++k) all.frames.emplace_back(std::to_string(k));
    return all;
  }

  void expect_true(const SpinEstimate& spin) const {
    const Eigen::Vector3d pole =
        internal::direction_at(spin.elements.pole_ra_rad, spin.elements.pole_dec_rad);
    EXPECT_LT((pole - arrival.pole()).norm(), 3 * spin.pole_sigma_rad());
    EXPECT_LT(degrees(spin.pole_sigma_rad()), 0.5);
    EXPECT_NEAR(spin.period_s(), arrival.period_s(), 4 * spin.period_sigma_s());
    EXPECT_LT(spin.period_sigma_s(), 1e-3 * arrival.period_s());
  }

  GeneratedComet comet;
  GeneratedArrival arrival;
  std::vector<Frame> frames;
};

TEST(Features, KeepTheirPlacesUnderAQuarterTurn) {
  const UnknownBody body({.frames = 1});
  const Image<float>& upright = body.frames[0].pixels;
  Image<float> turned(upright.height(), upright.width());
  for (int line = 0; line < turned.height(); ++line) {
    for (int sample = 0; sample < turned.width(); ++sample)
      turned(sample, line) = upright(line, turned.width() - 1 - sample);
  }
  const std::vector<Feature> first = detect_features(upright, {.is_linear = true});
  const std::vector<Feature> second = detect_features(turned, {.is_linear = true});
  const auto matches = coherent_matches(match_descriptors(first, second), first, second);
  ASSERT_GT(matches.size(), first.size() / 2);
  Eigen::Vector2f mean_px = Eigen::Vector2f::Zero();
  for (const auto& [i, j] : matches) {
    const Eigen::Vector2f& from = first[i].pixel;
    mean_px += second[j].pixel -
               Eigen::Vector2f(static_cast<float>(turned.width() - 1) - from.y(), from.x());
  }
  EXPECT_LT(mean_px.norm() / static_cast<float>(matches.size()), 0.05);  // no half pixel is lost
}

// The field is 20 degrees wide, so no equation that is linear in the pixels fits.
TEST(Features, EpipolarTestKeepsAPerspectivePairAndDropsTheRest) {
  internal::Random random(3);
  const Eigen::Matrix3d turn = internal::rotation_by({0.1, 0.45, 0.2});
  const Eigen::Vector3d away(0, 0, 6);
  std::vector<PointPair> pairs(300);
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    const Eigen::Vector3d point = random.in_unit_ball();
    const Eigen::Vector3d other = k % 3 == 0 ? random.in_unit_ball() : point;
    pairs[k].pixels << 1500 * (point + away).hnormalized(),
        1500 * (turn * other + away).hnormalized();
  }
  const std::vector<std::size_t> kept = epipolar_inliers(pairs);
  const auto wrong = std::ranges::count_if(kept, [](std::size_t k) { return k % 3 == 0; });
  EXPECT_GT(std::ssize(kept) - wrong, 190);
  EXPECT_LT(wrong, 5);
}

// Of balls of 100 m, seen from all round. A few points are false.
Mesh surface_of_two_balls(double apart_m) {
  const std::array centres_m{Eigen::Vector3d(-apart_m / 2, 0, 0),
                             Eigen::Vector3d(apart_m / 2, 0, 0)};
  const auto above_m = [&](const Eigen::Vector3d& point_m) {
    return std::min((point_m - centres_m[0]).norm(), (point_m - centres_m[1]).norm()) - 100;
  };
  Reconstruction network;
  for (const Eigen::Vector3d& outward : sphere_points(60)) {
    network.frames.push_back({.camera = {.pixel_from_plane = 1e4 * Eigen::Matrix2d::Identity()},
                              .pose = {.position_m = 1e4 * outward}});
  }
  internal::Random random(1);
  while (network.points.size() < 1500) {
    const Eigen::Vector3d normal = random.normal_vector().normalized();
    TiePoint point{.position_m = centres_m[network.points.size() % 2] + 100 * normal};
    for (std::size_t k = 0; k < network.frames.size(); ++k) {
      const Eigen::Vector3d ray = network.frames[k].pose.position_m.normalized();
      bool is_clear = ray.dot(normal) > 0.5;
      for (int step = 0; step < 60; ++step)
        is_clear &= above_m(point.position_m + 5 * step * ray) > -1e-6;
      if (is_clear) point.observations.push_back({k, {0, 0}, 0.3});
    }
    if (network.points.size() % 50 == 0) point.position_m += 25 * random.normal_vector();
    if (point.observations.size() > 2) network.points.push_back(point);
  }
  return surface_through(network, {});
}

TEST(PointSurface, OpensTheNeckBetweenTwoBalls) {
  const Mesh mesh = surface_of_two_balls(180);
  const MeshCheck check = check_mesh(mesh);
  ASSERT_TRUE(check.closed() && check.oriented()) << check.describe();
  // Two balls less the two caps that they share.
  const double volume_m3 = std::numbers::pi * (8e6 / 3 - 2 * 100 * (300 - 10) / 3.0);
  EXPECT_NEAR(mass_properties(mesh).volume_m3, volume_m3, 0.015 * volume_m3);
  EXPECT_GT(height_above_m(RayCaster(mesh), {0, 70, 0}), 0);
}

TEST(PointSurface, KeepsALobeThatTheLinesOfSightCutOff) {
  const Mesh mesh = surface_of_two_balls(260);
  EXPECT_EQ(check_mesh(mesh).components, 1U);
  EXPECT_NEAR(mass_properties(mesh).volume_m3, std::numbers::pi * 8e6 / 3, 0.3e6);
}

TEST(BodyMotion, IsFoundAtThirtyDegreesAFrameAndIsTheSameOnOneThread) {
  const UnknownBody body({.seed = 2, .frames = 16, .turn_a_frame_rad = radians(30)});
  const BodyMotion motion = find_body_motion(body.job());
  ASSERT_EQ(motion.reason, "");
  EXPECT_EQ(motion.network.frames.size(), 16U);
  EXPECT_GT(motion.loop_closures, 2U);
  body.expect_true(motion.spin);

  const tbb::global_control one(tbb::global_control::max_allowed_parallelism, 1);
  EXPECT_EQ(find_body_motion(body.job()).spin.covariance, motion.spin.covariance);
}

// From a hover in a field of a degree, the mirror image fits the features as good as exactly.
TEST(BodyMotion, IsToldFromItsMirrorImage) {
  for (const std::uint64_t seed : {3, 115}) {
    const UnknownBody body({.seed = seed, .frames = 20, .sweep_rad = 0, .binning = 1});
    const BodyMotion motion = find_body_motion(body.job());
    ASSERT_EQ(motion.reason, "");
    body.expect_true(motion.spin);
  }
}

TEST(BodyMotion, IsFoundWhereTheBodyOverfillsTheField) {
  const UnknownBody body(
      {.seed = 5, .frames = 26, .turn_a_frame_rad = radians(15), .field_m = 2600});
  const BodyMotion motion = find_body_motion(body.job());
  ASSERT_EQ(motion.reason, "");
  body.expect_true(motion.spin);
}

TEST(BodyMotion, SaysThatAWobbleIsNoSteadySpin) {
  const UnknownBody body({.seed = 6, .wobble_rad = radians(1)});
  const BodyMotion motion = find_body_motion(body.job());
  ASSERT_EQ(motion.reason, "");
  EXPECT_FALSE(motion.spin.is_steady);
  EXPECT_NEAR(degrees(motion.spin.departure_rad), 1 / std::sqrt(3), 0.25);
}

TEST(BodyMotion, SaysWhatIsMissing) {
  const BodyMotion far_apart =
      find_body_motion(UnknownBody({.frames = 4, .turn_a_frame_rad = radians(100)}).job());
  EXPECT_EQ(far_apart.shortage, Shortage::overlap) << far_apart.reason;

  UnknownBody still({.frames = 6, .turn_a_frame_rad = radians(0.1), .sweep_rad = 0});
  const BodyMotion unturned = find_body_motion(still.job());
  EXPECT_EQ(unturned.shortage, Shortage::turn) << unturned.reason;

  for (Frame& frame : still.frames) frame.pixels = {frame.width(), frame.height(), 100};
  const BodyMotion blank = find_body_motion(still.job());
  EXPECT_EQ(blank.shortage, Shortage::texture);
  EXPECT_THAT(blank.reason, HasSubstr("texture"));
}

TEST(Characterisation, GivesTheShapeAndThePosesWithinTheirSigmas) {
  const UnknownBody unknown({.seed = 7});
  const Characterisation body = characterise_body(unknown.job());
  ASSERT_EQ(body.reason, "");
  unknown.expect_true(body.spin);
  EXPECT_TRUE(body.spin.is_steady);
  const BodyFigure& figure = body.figure;
  EXPECT_TRUE(check_mesh(figure.shape).closed());
  EXPECT_NEAR(figure.mass.volume_m3, mass_properties(unknown.comet.model()).volume_m3,
              2 * figure.volume_sigma_m3);

  // Through the middle frame's camera, the mapped ground falls on the true ground.
  const Pose& found = body.maplets.database.frames[12].view.pose;
  const Pose truth = unknown.arrival.true_view(12).pose;
  const Eigen::Matrix3d turn = truth.camera_from_body.transpose() * found.camera_from_body;
  const double scale = truth.position_m.norm() / found.position_m.norm();
  const RayCaster ground(unknown.comet.model());
  double least_m = INFINITY;  // over the origin's place along the line of sight, which is free
  for (int step = -40; step <= 40; ++step) {
    double sum_m = 0;
    int count = 0;
    for (std::size_t face = 0; face < figure.coverage.size(); face += 200) {
      if (figure.coverage[face] != Coverage::mapped) continue;
      const Eigen::Vector3d place_m =
          scale * turn * (figure.shape.face_centre_m(face) - found.position_m) +
          (1 + 1e-4 * step * 2) * truth.position_m;
      sum_m += std::abs(height_above_m(ground, place_m));
      ++count;
    }
    least_m = std::min(least_m, sum_m / count);
  }
  EXPECT_LT(least_m, 15);  // a pixel is 21 m

  // The attitudes against the body, relative to the middle frame's.
  double squares = 0;
  for (int k = 0; k < 24; ++k) {
    const Eigen::Vector3d miss_rad =
        internal::turn_of(body.maplets.database.frames[k].view.pose.camera_from_body *
                          (unknown.arrival.true_view(k).pose.camera_from_body * turn).transpose());
    squares += miss_rad.squaredNorm() / (body.pose_covariances[k].bottomRightCorner<3, 3>() +
                                         body.pose_covariances[12].bottomRightCorner<3, 3>())
                                            .trace();
  }
  EXPECT_THAT(std::sqrt(squares / 23), testing::AllOf(testing::Gt(0.3), testing::Lt(2.5)));
}

}  // namespace

}  // namespace cometnav
