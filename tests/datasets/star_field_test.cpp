#include <algorithm>
#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/star_field.hpp"
#include "cometnav/imaging/sky.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/internal/navcam_product.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

TEST(GeneratedSky, HasTheRealSkysCountsAndOnlyGrowsWithDepth) {
  const std::vector<Star> naked_eye =
      generate_stars({.radius_rad = std::numbers::pi, .faintest_magnitude = 6});
  EXPECT_NEAR(static_cast<double>(naked_eye.size()), 5000, 400);
  const std::vector<Star> deeper =
      generate_stars({.radius_rad = std::numbers::pi, .faintest_magnitude = 7});
  EXPECT_TRUE(std::ranges::is_sorted(deeper, {}, &Star::magnitude));
  EXPECT_EQ(deeper.at(naked_eye.size() - 1).ra_rad, naked_eye.back().ra_rad);
  EXPECT_THROW(generate_stars({.radius_rad = 3, .faintest_magnitude = 20}), InputError);
}

TEST(GeneratedSky, AgreesWithTheLibrarysAstrometry) {
  const SkyShot shot{.time = Epoch::parse("2014-05-08T10:00:00", TimeScale::utc),
                     .observer = Trajectory::State{{5e11, -2e11, 1e11}, {2e4, -1e4, 5e3}}};
  const Star star{.ra_rad = 1,
                  .dec_rad = radians(88.5),
                  .pm_ra_cos_dec_mas_yr = 3000,
                  .pm_dec_mas_yr = -2000,
                  .parallax_mas = 700};
  const SkyView view{.camera = photograph_sky({}, shot).camera.value(), .observer = shot.observer};
  const Eigen::Vector2d expected =
      view.pixel_of(astrometric_direction(star, shot.time, shot.observer)).value();
  EXPECT_LT((true_pixel(shot, star).value() - expected).norm(), 0.003);
}

TEST(GeneratedSky, ANavcamProductShowsAPlantedSourceAtItsPlaceAndMagnitude) {
  const SkyShot shot{.time = Epoch::parse("2014-05-08T10:00:00", TimeScale::utc),
                     .exposure_s = 2,
                     .planted = {{Eigen::Vector3d(0.02, 0.01, 1), 7}},
                     .drift_rad = {0, 4e-4, 0},
                     .radial_distortion = -3};
  const Frame taken = photograph_sky({}, shot);
  const test::Scratch scratch;
  write_navcam_product(taken, scratch / "sky.LBL");
  const Frame read = read_frame(scratch / "sky.LBL");
  EXPECT_TRUE(std::ranges::equal(read.pixels.pixels(), taken.pixels.pixels()));

  const Source found = find_sources(read).sources.at(0);
  EXPECT_LT((found.pixel - true_pixel(shot, shot.planted[0].direction).value()).norm(), 0.05);
  EXPECT_NEAR(source_magnitude(found, taken).value(), 7, 0.05);
  EXPECT_GT(found.stretch, 1.5);
}

}  // namespace
}  // namespace cometnav
