#include <random>

#include "cometnav/imaging/cleaning.hpp"

#include "imaging/samples.hpp"

namespace cometnav::test {
namespace {

Frame even_frame(int width, int height, float value) {
  return {.pixels = Image<float>(width, height, value), .mask = Image<std::uint8_t>(width, height)};
}

Frame noisy_sky(std::mt19937& random) {
  Frame frame = even_frame(256, 256, 0);
  std::normal_distribution<float> noise(100, 3);
  for (float& value : frame.pixels.pixels()) value = noise(random);
  return frame;
}

/// A point of light under a Gaussian blur of 0.6 px, integrated over each pixel.
void add_light(Frame& frame, double x, double y, double signal) {
  const auto share = [](double offset) {
    return (std::erf((offset + 0.5) / 0.6 / std::sqrt(2)) -
            std::erf((offset - 0.5) / 0.6 / std::sqrt(2))) /
           2;
  };
  for (int line = static_cast<int>(y) - 3; line <= static_cast<int>(y) + 4; ++line) {
    for (int sample = static_cast<int>(x) - 3; sample <= static_cast<int>(x) + 4; ++sample) {
      frame.pixels(sample, line) +=
          static_cast<float>(signal * share(sample - x) * share(line - y));
    }
  }
}

TEST(Cleaning, RepairsHotPixelsAndTracksAndNothingElse) {
  std::mt19937 random(1);
  Frame frame = noisy_sky(random);
  std::vector<std::pair<int, int>> hits{{0, 0},   {255, 100}, {40, 255},
                                        {30, 30}, {60, 30},   {61, 30}};
  for (int k = 0; k < 7; ++k) {
    hits.insert(hits.end(),
                {{100 + k, 50}, {120, 50 + k}, {140 + k, 50 + k}, {160 + k, 50 + k / 2}});
  }
  for (const auto& [sample, line] : hits)
    frame.pixels(sample, line) += 300 + static_cast<float>(random() % 900);

  const CleaningSummary summary = clean_frame(frame);
  EXPECT_NEAR(summary.noise_dn, 3, 0.3);
  EXPECT_EQ(summary.repaired_pixels, hits.size());
  for (const auto& [sample, line] : hits) {
    EXPECT_EQ(frame.mask(sample, line), pixel_flag::repaired) << sample << ", " << line;
    EXPECT_NEAR(frame.pixels(sample, line), 100, 8);
  }
}

TEST(Cleaning, SparesStarsAndRoughTerrain) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit;
  Frame stars = noisy_sky(random);
  for (int y = 10; y < 250; y += 12) {
    for (int x = 10; x < 250; x += 12) add_light(stars, x + unit(random), y + unit(random), 5000);
  }
  EXPECT_EQ(clean_frame(stars).repaired_pixels, 0);

  Frame terrain = noisy_sky(random);
  for (int k = 0; k < 20000; ++k) {
    add_light(terrain, 4 + 246 * unit(random), 4 + 246 * unit(random),
              6000 * std::pow(unit(random), 4));
  }
  EXPECT_LE(clean_frame(terrain).repaired_pixels, 6);  // one pixel in 10,000
}

TEST(Cleaning, TakesDarkAndFlatFromUnderTheWindow) {
  Frame dark = even_frame(40, 30, 0);
  Frame flat = even_frame(40, 30, 0);
  Frame frame = even_frame(6, 4, 0);
  dark.exposure_s = 10;
  frame.exposure_s = 5;
  frame.readout = Readout{20, 10};
  const auto current = [](int x, int y) { return static_cast<float>(x * y % 7); };
  const auto gain = [](int x) { return 1 + (static_cast<float>(x) - 19.5F) / 100; };
  for (int y = 0; y < 30; ++y) {
    for (int x = 0; x < 40; ++x) {
      dark.pixels(x, y) = 200 + 10 * current(x, y);
      flat.pixels(x, y) = 3000 * gain(x);
      if (x < 6 && y < 4)
        frame.pixels(x, y) = 200 + 5 * current(x + 20, y + 10) + 500 * gain(x + 20);
    }
  }
  CleaningOptions options{.dark = std::make_shared<Frame>(dark),
                          .flat = std::make_shared<Frame>(flat)};
  EXPECT_THAT(error_of([&] { clean_frame(frame, options); }), HasSubstr("`bias_dn`"));
  options.bias_dn = 200;
  Frame outside = frame;
  outside.readout = Readout{35, 10};
  EXPECT_THAT(error_of([&] { clean_frame(outside, options); }), HasSubstr("do not cover"));

  clean_frame(frame, options);
  EXPECT_THAT(values_of(frame), testing::Each(testing::FloatNear(500, 1e-3F)));
}

TEST(Cleaning, InvertsEachKindOfSmear) {
  for (const auto source :
       {SmearSource::whole_column, SmearSource::earlier_lines, SmearSource::later_lines}) {
    const auto scene = [](int line) { return line > 20 && line < 30 ? 2000.0F : 10.0F; };
    Frame frame = even_frame(1, 50, 100);
    frame.exposure_s = 0.01;
    frame.detector = {.bias_dn = 100, .line_transfer_s = 2e-5, .smear_source = source};
    for (int line = 0; line < 50; ++line) {
      for (int other = 0; other < 50; ++other) {
        const bool passed =
            source != (other < line ? SmearSource::later_lines : SmearSource::earlier_lines);
        frame.pixels(0, line) += scene(other) * (other == line ? 1 : passed ? 0.002F : 0);
      }
    }
    EXPECT_TRUE(clean_frame(frame).smear_removed);
    for (int line = 0; line < 50; ++line) EXPECT_NEAR(frame.pixels(0, line), scene(line), 0.01);
  }
}

TEST(Cleaning, MasksSaturationAndLostLinesAndIsSafeToRepeat) {
  Frame frame = even_frame(64, 20, 300);
  frame.detector = {.bias_dn = 229, .saturation_dn = 4095};
  for (int line = 2; line < 6; ++line) std::fill_n(frame.pixels.view().row(line) + 8, 4, 4095);
  std::fill_n(frame.pixels.view().row(10), 64, 0);
  std::fill_n(frame.pixels.view().row(12) + 41, 23, 0);
  for (int pass = 0; pass < 2; ++pass) {
    const CleaningSummary summary = clean_frame(frame);
    EXPECT_EQ(summary.saturated_pixels, 16);
    EXPECT_EQ(summary.missing_pixels, 64 + 23);
    EXPECT_EQ(summary.repaired_pixels, 0);
    EXPECT_EQ(frame.pixels(50, 11), 71);
    EXPECT_EQ(frame.pixels(50, 12), 0);
  }
}

}  // namespace
}  // namespace cometnav::test
