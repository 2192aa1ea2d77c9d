// What stars and a coarse shape add to the loop. The index needs a renderer, so it is tried in
// tests/cli/maplets_test.cpp.
#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/shape_rays.hpp"

#include "descent/asteroid.hpp"
#include "noise.h"
#include "onboard/flight.hpp"
#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

// A body of one pixel on the z axis, among stars. The camera is 4 pixels off its stated attitude.
struct StarryFlight : testing::Test {
  static constexpr int side = 256;
  static constexpr double focal_px = 12'000;

  StarryFlight() {
    std::uint64_t random = 0;
    // The first is brighter than the body, and 9 pixels from it.
    stars.emplace_back(Eigen::Vector3f(9, 0, focal_px).normalized());
    while (stars.size() < 15) {
      stars.emplace_back(Eigen::Vector3d{220 * noise_uniform(&random) - 110,
                                         220 * noise_uniform(&random) - 110, focal_px}
                             .normalized()
                             .cast<float>());
    }
    Image<float> light_dn(side, side);
    const auto draw = [&](const Eigen::Vector3d& direction, double peak_dn) {
      const Eigen::Vector2d centre = present(setup.camera.project(true_attitude * direction));
      for (int k = 0; k < side * side; ++k) {
        light_dn.pixels()[k] += static_cast<float>(
            peak_dn *
            std::exp(-(Eigen::Vector2d(k % side, k / side) - centre).squaredNorm() / 1.6));
      }
    };
    draw(Eigen::Vector3d::UnitZ(), 1000);
    for (const Eigen::Vector3f& star : stars)
      draw(star.cast<double>() + velocity_m_s / speed_of_light_m_s, 1500);
    std::ranges::transform(light_dn.pixels(), pixels.pixels().begin(), [&](float value_dn) {
      return static_cast<std::uint16_t>(229.5 + value_dn + 3 * noise_normal(&random));
    });
  }

  FlightResult process(FlightLoop& loop) const {
    return loop.process({{}, 1, Eigen::Matrix3d::Identity(), pixels.view()});
  }

  Eigen::Vector3d velocity_m_s{25e3, -10e3, 0};
  Eigen::Matrix3d true_attitude = internal::rotation_by({2e-4, -3e-4, 1e-4});
  std::vector<Eigen::Vector3f> stars;
  Image<std::uint16_t> pixels{side, side};
  FlightSetup setup{.camera = {side, side, Eigen::Vector2d::Constant(127.5),
                               focal_px* Eigen::Matrix2d::Identity()},
                    .dynamics = {.gm_m3_s2 = 600,
                                 .rotation = steady_rotation({}, Eigen::Matrix3d::Identity(), 1e-4),
                                 .sun = steady_motion({}, {{0, 0, -5e11}, -velocity_m_s})},
                    .radius_m = 1000,
                    .state = {{20e3, 0, -3e7}},
                    .position_sigma_m = 30e3,
                    .alignment_sigma_rad = 3e-4};
};

TEST_F(StarryFlight, AStarBesideTheBodyLeavesItInDoubtWithoutACatalogue) {
  FlightLoop loop = FlightLoop::create(setup).value();
  EXPECT_EQ(process(loop).status, FlightStatus::not_found);
}

TEST_F(StarryFlight, StarsGiveTheAttitudeAndAreToldFromTheBody) {
  setup.stars = stars;
  FlightLoop loop = FlightLoop::create(setup).value();
  const std::size_t before = allocations_so_far();
  const FlightResult result = process(loop);
  EXPECT_EQ(allocations_so_far() - before, 0);
  EXPECT_EQ(result.status, FlightStatus::direction);
  EXPECT_GE(result.stars, 12);
  // Aberration moves the stars by a pixel.
  EXPECT_LT(
      internal::turn_of(result.camera_from_j2000 * true_attitude.transpose()).head<2>().norm(),
      0.02 / focal_px);
  const double sigma_m = std::sqrt(loop.estimate().covariance(0, 0));
  EXPECT_LT(sigma_m, 500);  // 9 km from the stated attitude
  EXPECT_LT(loop.estimate().state.position_m.head<2>().norm(), 3 * sigma_m);

  // The mounting that the stars showed serves when they are gone.
  pixels = {side, side, 229};
  const Eigen::Matrix3d aligned = process(loop).camera_from_j2000;
  EXPECT_LT(internal::turn_of(aligned * true_attitude.transpose()).head<2>().norm(),
            0.2 / focal_px);
}

TEST_F(StarryFlight, TheTrackOfACosmicRayIsNoRivalToTheBody) {
  for (int k = 0; k < 5; ++k) pixels(112 + k, 120 + k) = 2500;
  setup.stars = stars;
  FlightLoop loop = FlightLoop::create(setup).value();
  EXPECT_EQ(process(loop).status, FlightStatus::direction);
  EXPECT_LT(loop.estimate().state.position_m.head<2>().norm(), 1500);
}

TEST_F(StarryFlight, TheStarsOfAnotherFieldGiveNoAttitude) {
  for (Eigen::Vector3f& star : stars) std::swap(star.x(), star.y());
  setup.stars = stars;
  FlightLoop loop = FlightLoop::create(setup).value();
  EXPECT_EQ(process(loop).stars, 0);
}

TEST(CoarseShape, RaysMeetItWhereTheGroundIs) {
  const std::vector<std::byte> block = descent::surveyed_map();
  const CoarseShape shape = present(map_in_block(block)).shape;
  const internal::ShapeRays rays(shape);
  descent::Lander dice;
  for (int k = 0; k < 500; ++k) {
    const Eigen::Vector3d up = k == 0 ? Eigen::Vector3d::UnitX() : dice.draw(1).normalized();
    const auto hit = present(rays.entry(1000 * up, -up));
    EXPECT_NEAR(hit.distance_m, 1000 - descent::ground_m(up).norm(), 4 * shape.sigma_m);
    EXPECT_GT(hit.normal.dot(up), 0.98);
    EXPECT_FALSE(rays.entry(1000 * up, up));
    EXPECT_FALSE(rays.entry(1000 * up, -up, 700));
    EXPECT_FALSE(rays.entry(200 * up, up));
  }
}

// The wall stands across the line of sight, and covers the body's northern half.
TEST(CoarseShape, HidesTheMapletsBehindIt) {
  ExampleFlight flight;
  flight.start_near(100);
  const std::vector<Eigen::Vector3f> corners_m{
      {-28e3, 19.5e3, 0}, {-22e3, 25.5e3, 0}, {-25e3, 22.5e3, 5e3}};
  const std::vector<CoarseShape::Face> faces{{0, 1, 2}};
  flight.setup.shape = {corners_m, faces, 1};
  FlightLoop loop = flight.create();
  const FlightResult result = loop.process(flight.expose(loop, 0));
  EXPECT_EQ(result.status, FlightStatus::landmarks);
  EXPECT_GT(result.landmarks_hidden, 30);
  for (const LandmarkObservation& seen : result.landmarks)
    EXPECT_LT(flight.maplets[seen.landmark].origin_m.z(), 20);

  flight.setup.shape.vertices_m = std::span(corners_m).first(2);
  EXPECT_THAT(flight.setup.fault(), testing::HasSubstr("shape"));
}

}  // namespace
}  // namespace cometnav::test
