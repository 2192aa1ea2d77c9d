#include <cmath>
#include <random>

#include <Eigen/LU>
#include <gtest/gtest.h>

#include "kernels/correlator.hpp"

namespace cometnav {
namespace {

constexpr int texture_side = 80;

// A sum of waves: known exactly at any shift.
Image<float> waves(unsigned seed, const Eigen::Vector2d& shift, double stretch = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  Image<float> image(texture_side, texture_side);
  for (int wave = 0; wave < 60; ++wave) {
    const double along = 0.45 * normal(random) / stretch;
    const double across = 0.45 * normal(random);
    const double phase = 10 * normal(random);
    for (int line = 0; line < texture_side; ++line) {
      for (int sample = 0; sample < texture_side; ++sample) {
        image(sample, line) += static_cast<float>(
            std::sin(along * (sample - shift.x()) + across * (line - shift.y()) + phase));
      }
    }
  }
  return image;
}

struct CorrelatorTest : testing::Test {
  PatchMatch match(const Image<float>& frame, const Eigen::Vector2i& centre = {40, 40}) {
    return correlator.match({frame.view(), mask.view(), prediction.view()}, centre, 6);
  }

  Correlator correlator{23, 6};
  Image<float> prediction = waves(1, {0, 0});
  Image<std::uint8_t> mask{texture_side, texture_side};
};

TEST_F(CorrelatorTest, FindsAShiftToAFiftiethOfAPixelUnderAnyGain) {
  for (const Eigen::Vector2d& shift : {Eigen::Vector2d(0, 0), {0.25, -0.5}, {-4.7, 3.1}}) {
    Image<float> frame = waves(1, shift);
    for (float& value : frame.pixels()) value = 300 * value + 40;
    const PatchMatch found = match(frame);
    ASSERT_EQ(found.status, MatchStatus::found);
    EXPECT_LT((found.shift_px - shift).norm(), 0.02);
    EXPECT_GT(found.correlation, 0.99);
  }
}

TEST_F(CorrelatorTest, IgnoresMaskedPixelsAndTheBorder) {
  Image<float> frame = waves(1, {1.3, 2.6});
  for (int line = 30; line < 42; ++line) {
    for (int sample = 0; sample < texture_side; ++sample) {
      frame(sample, line) = 0;
      mask(sample, line) = 1;
    }
  }
  for (const Eigen::Vector2i& centre : {Eigen::Vector2i(40, 40), {12, 55}}) {
    const PatchMatch found = match(frame, centre);
    ASSERT_EQ(found.status, MatchStatus::found);
    EXPECT_LT((found.shift_px - Eigen::Vector2d(1.3, 2.6)).norm(), 0.1);
  }
}

// The frames hold a second texture, as they hold terrain that the mesh lacks.
TEST_F(CorrelatorTest, StatesACovarianceThatAMonteCarloBearsOut) {
  prediction = waves(1, {0, 0}, 3);
  const Eigen::Vector2d shift(0.4, -1.2);
  const Image<float> clean = waves(1, shift, 3);
  Eigen::Array2d squares = Eigen::Array2d::Zero();
  Eigen::Array2d variances = Eigen::Array2d::Zero();
  for (unsigned trial = 0; trial < 100; ++trial) {
    Image<float> frame = waves(100 + trial, {0, 0});
    for (std::size_t k = 0; k < frame.pixels().size(); ++k) {
      frame.pixels()[k] = clean.pixels()[k] + frame.pixels()[k] / 2;
    }
    const PatchMatch found = match(frame);
    ASSERT_EQ(found.status, MatchStatus::found);
    squares += (found.shift_px - shift).array().square();
    variances += found.covariance_px2.diagonal().array();
  }
  const Eigen::Array2d ratio = (squares / variances).sqrt();
  EXPECT_TRUE((ratio > 0.7 && ratio < 1.3).all()) << ratio;
  EXPECT_GT(variances.x(), 4 * variances.y());  // the texture is drawn out along samples
}

TEST_F(CorrelatorTest, SaysWhyThereIsNoMatch) {
  EXPECT_EQ(match(waves(1, {7, 0})).status, MatchStatus::no_peak);
  EXPECT_EQ(match(prediction, {-30, 40}).status, MatchStatus::masked);
  const Image<float> frame = prediction;
  prediction = Image<float>(texture_side, texture_side);
  EXPECT_EQ(match(frame).status, MatchStatus::featureless);
}

}  // namespace
}  // namespace cometnav
