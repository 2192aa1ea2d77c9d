#include <cmath>
#include <numbers>

#include <Eigen/LU>
#include <gmock/gmock.h>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/internal/random.hpp"

#include "support/scratch.hpp"

namespace cometnav {
namespace {

Frame dark_sky(int side_px) {
  Frame frame;
  frame.pixels = {side_px, side_px};
  frame.mask = {side_px, side_px};
  frame.detector.gain_e_per_dn = 4;
  return frame;
}

void draw_gaussian_star(Frame& frame, const Eigen::Vector2d& at, double signal_dn, double sigma_px,
                        const Eigen::Vector2d& trail_px = Eigen::Vector2d::Zero()) {
  const int steps = 1 + static_cast<int>(3 * trail_px.norm());
  const int reach = static_cast<int>(5 * sigma_px + trail_px.norm() / 2 + 1);
  const auto share = [&](double offset) {
    const double scale = sigma_px * std::numbers::sqrt2;
    return (std::erf((offset + 0.5) / scale) - std::erf((offset - 0.5) / scale)) / 2;
  };
  const Eigen::Array2i first = (at.array().cast<int>() - reach).max(0);
  const Eigen::Array2i last = (at.array().cast<int>() + reach).min(frame.pixels.width() - 1);
  for (int step = 0; step < steps; ++step) {
    const Eigen::Vector2d centre = at + ((step + 0.5) / steps - 0.5) * trail_px;
    for (int line = first.y(); line <= last.y(); ++line) {
      const double line_dn = signal_dn / steps * share(line - centre.y());
      for (int sample = first.x(); sample <= last.x(); ++sample)
        frame.pixels(sample, line) += static_cast<float>(line_dn * share(sample - centre.x()));
    }
  }
}

// A sloping sky over a bias, 3 DN of read noise, and shot noise.
void add_sky_and_noise(Frame& frame) {
  internal::Random random(7);
  for (int line = 0; line < frame.pixels.height(); ++line) {
    for (int sample = 0; sample < frame.pixels.width(); ++sample) {
      float& value = frame.pixels(sample, line);
      value += static_cast<float>(200 + 0.1 * sample - 0.05 * line +
                                  std::sqrt(9 + value / 4) * random.normal());
    }
  }
}

const Source& source_nearest(const SourceList& list, const Eigen::Vector2d& at) {
  return *std::ranges::min_element(list.sources, {},
                                   [&](const Source& one) { return (one.pixel - at).norm(); });
}

// Stars of about 7 sigmas after smoothing, on a grid, but for those within `clear_px` of the
// middle.
std::vector<Eigen::Vector2d> draw_faint_stars(Frame& frame, double clear_px, double signal_dn) {
  std::vector<Eigen::Vector2d> places;
  for (int k = 0; k < 144; ++k) {
    const int row = k / 12;
    const Eigen::Vector2d at(25.3 + 41.7 * (k % 12), 24.6 + 41.9 * row);
    if ((at.array() - 255.5).matrix().norm() < clear_px) continue;
    draw_gaussian_star(frame, places.emplace_back(at), signal_dn, 1.2);
  }
  return places;
}

double share_found(const SourceList& list, const std::vector<Eigen::Vector2d>& places,
                   double within_px) {
  const auto is_found = [&](const Eigen::Vector2d& at) {
    return (source_nearest(list, at).pixel - at).norm() < within_px;
  };
  return static_cast<double>(std::ranges::count_if(places, is_found)) /
         static_cast<double>(places.size());
}

TEST(Sources, FaintStarsStayBesideAResolvedBody) {
  for (const double radius_px : {40, 70, 100, 140, 180}) {
    Frame frame = dark_sky(512);
    const auto places = draw_faint_stars(frame, radius_px + 8, 130);
    for (int k = 0; k < 512 * 512; ++k) {
      const int line = k / 512;
      const double r = std::hypot(k % 512 - 255.5, line - 255.5) / radius_px;
      if (r < 1) frame.pixels.pixels()[k] += static_cast<float>(3000 * std::sqrt(1 - r * r));
    }
    add_sky_and_noise(frame);
    const SourceList list = find_sources(frame);
    // Those in a cell that is mostly body are lost.
    EXPECT_GT(share_found(list, places, 1.5), radius_px < 150 ? 0.9 : 0.8) << radius_px;
    EXPECT_LT(list.sources.size(), places.size() + 15) << radius_px;
  }
}

TEST(Sources, ABayerMosaicIsLevelledFirst) {
  Frame frame = dark_sky(512);
  const auto places = draw_faint_stars(frame, 0, 3000);
  constexpr std::array sky_dn{160.0F, 100.0F, 100.0F, 20.0F};
  constexpr std::array gains{0.5F, 1.0F, 1.0F, 0.7F};
  for (int k = 0; k < 512 * 512; ++k) {
    const int filter = k % 2 + 2 * (k / 512 % 2);
    frame.pixels.pixels()[k] = gains.at(filter) * frame.pixels.pixels()[k] + sky_dn.at(filter);
  }
  Frame plain = dark_sky(512);
  add_sky_and_noise(plain);
  for (int k = 0; k < 512 * 512; ++k) {  // without the slope, which has no colour
    const int line = k / 512;
    frame.pixels.pixels()[k] +=
        plain.pixels.pixels()[k] - static_cast<float>(0.1 * (k % 512) - 0.05 * line);
  }
  frame.is_colour_mosaic = true;
  EXPECT_TRUE(clean_frame(frame, {.repair_spikes = false}).mosaic_levelled);
  const SourceList list = find_sources(frame);
  EXPECT_GT(share_found(list, places, 0.08), 0.97);
  EXPECT_LT(list.noise_dn, 4);
}

struct StarKind {
  double sigma_px;
  double signal_dn;
  double trail_px;
  double largest_rms_px;
};

struct SourceMonteCarlo : testing::TestWithParam<StarKind> {};

TEST_P(SourceMonteCarlo, BearsOutEachMethodsUncertainty) {
  const StarKind kind = GetParam();
  Frame frame = dark_sky(448);
  internal::Random random(3);
  std::vector<Eigen::Vector2d> truth;
  for (int k = 0; k < 196; ++k) {
    Eigen::Vector2d at = Eigen::Vector2i(16 + k % 14 * 32, 16 + k / 14 * 32).cast<double>();
    for (double& value : at) value += random.uniform();
    draw_gaussian_star(frame, at, kind.signal_dn, kind.sigma_px,
                       kind.trail_px * Eigen::Vector2d(0.8, 0.6));
    truth.push_back(at);
  }
  add_sky_and_noise(frame);
  for (const auto method :
       {CentroidMethod::gaussian_1d, CentroidMethod::moments, CentroidMethod::gaussian_2d}) {
    SCOPED_TRACE(static_cast<int>(method));
    const SourceList list = find_sources(frame, {.centroid = method, .min_width_px = 0});
    Eigen::Array4d means = Eigen::Array4d::Zero();
    for (const Eigen::Vector2d& at : truth) {
      const Source& source = source_nearest(list, at);
      const Eigen::Vector2d miss = source.pixel - at;
      means += Eigen::Array4d(
                   miss.squaredNorm() / 2, miss.dot(source.covariance_px2.inverse() * miss) / 2,
                   source.signal_dn / kind.signal_dn,
                   std::pow((source.signal_dn - kind.signal_dn) / source.signal_sigma_dn, 2)) /
               196;
    }
    EXPECT_LE(list.sources.size(), 199);
    EXPECT_LT(std::sqrt(means[0]), kind.largest_rms_px);
    EXPECT_NEAR(std::sqrt(means[1]), 0.95, 0.3);
    EXPECT_NEAR(means[2], 1, 0.02);
    EXPECT_NEAR(std::sqrt(means[3]), 1, 0.25);
  }
}

INSTANTIATE_TEST_SUITE_P(Stars, SourceMonteCarlo,
                         testing::Values(StarKind{0.35, 2000, 0, 0.05}, StarKind{0.5, 300, 0, 0.06},
                                         StarKind{0.7, 150, 0, 0.14}, StarKind{0.7, 3000, 0, 0.015},
                                         StarKind{1.5, 1000, 0, 0.07},
                                         StarKind{0.8, 3000, 10, 0.06}));

TEST(Sources, MeasureASlopingSkyAndFindNothingInIt) {
  Frame frame = dark_sky(300);
  add_sky_and_noise(frame);
  const SourceList list = find_sources(frame, {.threshold_sigmas = 5});
  EXPECT_NEAR(list.background_dn, 207.5, 1);
  EXPECT_NEAR(list.noise_dn, 3, 0.06);
  EXPECT_EQ(list.clusters, 0);
}

TEST(Sources, SplitABlend) {
  Frame frame = dark_sky(128);
  draw_gaussian_star(frame, {60.2, 60.4}, 8000, 0.9);
  draw_gaussian_star(frame, {64.7, 62.1}, 3000, 0.9);
  add_sky_and_noise(frame);
  const SourceList list = find_sources(frame);
  ASSERT_EQ(list.sources.size(), 2);
  EXPECT_LT((list.sources[0].pixel - Eigen::Vector2d(60.2, 60.4)).norm(), 0.1);
  EXPECT_LT((list.sources[1].pixel - Eigen::Vector2d(64.7, 62.1)).norm(), 0.1);
  EXPECT_NEAR(list.sources[1].signal_dn, 3000, 200);
  EXPECT_TRUE(list.sources[1].blended);
  EXPECT_EQ(find_sources(frame, {.split_blends = false}).sources.size(), 1);
}

TEST(Sources, IgnoreOverscanMissingAndBrokenPixels) {
  Frame frame = dark_sky(256);
  draw_gaussian_star(frame, {46.3, 100.6}, 2000, 1);
  draw_gaussian_star(frame, {150.3, 120.6}, 1500, 1);
  add_sky_and_noise(frame);
  for (int k = 0; k < 256; ++k) {
    for (int sample = 0; sample < 40; ++sample) frame.pixels(sample, k) -= 150;
    for (int line = 122; line < 200; ++line) {
      frame.pixels(k, line) = 0;
      frame.mask(k, line) = pixel_flag::missing;
    }
  }
  frame.pixels(200, 30) = NAN;
  frame.pixels(100, 30) = INFINITY;
  const SourceList list = find_sources(frame, {.threshold_sigmas = 5});
  ASSERT_EQ(list.clusters, 2);
  EXPECT_LT((list.sources[0].pixel - Eigen::Vector2d(46.3, 100.6)).norm(), 0.06);
  EXPECT_NEAR(list.sources[0].signal_dn, 2000, 100);
  EXPECT_LT((list.sources[1].pixel - Eigen::Vector2d(150.3, 120.6)).norm(), 0.12);
  EXPECT_TRUE(list.sources[1].on_edge);
}

TEST(Sources, FiltersCountWhatTheyRemove) {
  Frame frame = dark_sky(256);
  draw_gaussian_star(frame, {50.4, 50.3}, 2e5, 1);
  draw_gaussian_star(frame, {150, 50}, 5000, 1, {15, 0});
  draw_gaussian_star(frame, {50, 150}, 200, 1);
  draw_gaussian_star(frame, {150, 150}, 2000, 1);
  frame.pixels(200, 200) = 3000;
  add_sky_and_noise(frame);
  for (int k = 0; k < 256 * 256; ++k) {
    if (frame.pixels.pixels()[k] < 4095) continue;
    frame.pixels.pixels()[k] = 4095;
    frame.mask.pixels()[k] = pixel_flag::saturated;
  }
  const Source brightest = find_sources(frame).sources.at(0);
  EXPECT_TRUE(brightest.saturated);
  EXPECT_LT((brightest.pixel - Eigen::Vector2d(50.4, 50.3)).norm(), 0.05);

  const SourceList list = find_sources(
      frame,
      {.threshold_sigmas = 5, .max_stretch = 2, .min_signal_dn = 500, .keep_saturated = false});
  EXPECT_EQ(list.sources.size(), 1);
  EXPECT_THAT(list.removed, testing::FieldsAre(0, 0, 1, 1, 1, 1));
  EXPECT_EQ(find_sources(frame, {.threshold_sigmas = 5, .min_pixels = 30}).removed.size, 2);
}

TEST(Sources, KeepTheBrightestOfAHundredThousand) {
  Frame frame = dark_sky(1280);
  for (int k = 0; k < 320 * 320; ++k) frame.pixels(1 + k % 320 * 4, 1 + k / 320 * 4) = 50;
  draw_gaussian_star(frame, {1200.5, 1250.5}, 1e5, 1);
  const SourceList list =
      find_sources(frame, {.smooth = false, .min_width_px = 0, .max_sources = 50});
  EXPECT_GT(list.clusters, 100'000);
  EXPECT_EQ(list.removed.over_limit, list.clusters - 50);
  EXPECT_LT((list.sources.at(0).pixel - Eigen::Vector2d(1200.5, 1250.5)).norm(), 0.1);
}

TEST(Sources, TakeAnObjectLargerThanAStamp) {
  Frame frame = dark_sky(600);
  draw_gaussian_star(frame, {310.3, 280.6}, 5e7, 35);
  add_sky_and_noise(frame);
  const Source body = find_sources(frame, {.background_cell_px = 1024}).sources.at(0);
  EXPECT_LT((body.pixel - Eigen::Vector2d(310.3, 280.6)).norm(), 0.3);
  EXPECT_NEAR(body.width_px, 35, 1);
  EXPECT_NEAR(body.signal_dn, 5e7, 1e6);
}

TEST(Sources, CentreAComaOnItsCore) {
  Frame frame = dark_sky(256);
  draw_gaussian_star(frame, {100.3, 100.4}, 6000, 1.3);
  draw_gaussian_star(frame, {103.3, 100.4}, 60000, 4);
  add_sky_and_noise(frame);
  EXPECT_GT(find_sources(frame).sources.at(0).pixel.x(), 101.3);
  EXPECT_NEAR(find_sources(frame, {.centre_on_core = true}).sources.at(0).pixel.x(), 100.3, 0.6);
}

TEST(Sources, SumAFixedApertureAndGiveAMagnitude) {
  Frame frame = dark_sky(128);
  draw_gaussian_star(frame, {60.3, 70.6}, 1e5, 3);
  add_sky_and_noise(frame);
  const Source star = find_sources(frame, {.aperture_px = 6}).sources.at(0);
  EXPECT_NEAR(star.signal_dn, 1e5 * (1 - std::exp(-2)), 700);
  EXPECT_FALSE(source_magnitude(star, frame));
  frame.exposure_s = 10;
  frame.detector.magnitude_curve = MagnitudeCurve{20};
  EXPECT_NEAR(source_magnitude({.signal_dn = 1e5}, frame).value_or(0), 10, 1e-9);
}

TEST(SourceFinder, ServesAnySmallerFrameAndRefusesALargerOne) {
  Frame frame = dark_sky(128);
  draw_gaussian_star(frame, {20.3, 30.6}, 3000, 1);
  add_sky_and_noise(frame);
  const ImageView<const float> whole = frame.pixels.view();
  SourceFinder finder(100, 100);
  EXPECT_FALSE(finder.find(whole));
  for (const auto& [samples, lines] :
       {std::pair(1, 1), {0, 0}, {100, 1}, {2, 90}, {100, 100}, {40, 60}})
    EXPECT_TRUE(finder.find(whole.window(0, 0, samples, lines)));
  ASSERT_EQ(finder.sources().size(), 1);
  EXPECT_NEAR(finder.sources()[0].pixel.x(), 20.3, 0.05);
  EXPECT_THAT(test::error_of([&] { find_sources(frame, {.threshold_sigmas = NAN}); }),
              testing::HasSubstr("threshold_sigmas"));
}

}  // namespace
}  // namespace cometnav
