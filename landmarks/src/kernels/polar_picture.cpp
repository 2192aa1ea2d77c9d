#include "kernels/polar_picture.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double outer_ring_spreads = 2;
// Ground counts in full from this tone on, so that the centroid hardly depends on the tone curve.
constexpr float fully_lit_tone = 0.35F;
constexpr float dark_tone = 0.08F;
constexpr double spoke_rad = 2 * std::numbers::pi / PolarPicture::spokes;

// Under a Gaussian, with darkness beyond the picture.
float blurred_value(ImageView<const float> image, const Eigen::Vector2d& pixel, double sigma_px) {
  using Taps = Eigen::Array<float, 8, 1>;
  const Eigen::Array2i first = pixel.array().floor().cast<int>() - 3;
  const auto taps_along = [&](int axis) -> Taps {
    const Taps offsets = Taps::LinSpaced(0, 7) + static_cast<float>(first(axis) - pixel(axis));
    const Taps weights = (offsets.square() / static_cast<float>(-2 * sigma_px * sigma_px)).exp();
    return weights / weights.sum();
  };
  const Taps across = taps_along(0);
  const Taps down = taps_along(1);
  float sum = 0;
  for (int j = std::max(0, -first.y()); j < std::min(8, image.height - first.y()); ++j) {
    for (int i = std::max(0, -first.x()); i < std::min(8, image.width - first.x()); ++i)
      sum += across(i) * down(j) * image(first.x() + i, first.y() + j);
  }
  return sum;
}

}  // namespace

PolarPicture::PolarPicture(ImageView<const float> toned) {
  Eigen::Vector4d moments = Eigen::Vector4d::Zero();
  for (int line = 0; line < toned.height; ++line) {
    for (int sample = 0; sample < toned.width; ++sample) {
      const double lit =
          std::clamp((toned(sample, line) - dark_tone) / (fully_lit_tone - dark_tone), 0.0F, 1.0F);
      moments += lit * Eigen::Vector4d(sample, line, sample * sample + line * line, 1);
    }
  }
  if (!(moments.w() >= 4)) return;
  centroid_px = moments.head<2>() / moments.w();
  spread_px = std::sqrt(moments.z() / moments.w() - centroid_px.squaredNorm());

  const double ring_px = outer_ring_spreads * spread_px / rings;
  const double sigma_px = std::hypot(0.5 * ring_px, 0.4);
  for (int spoke = 0; spoke < spokes; ++spoke) {
    const std::complex<double> step = std::polar(ring_px, spoke_rad * spoke);
    for (int ring = 0; ring < rings; ++ring) {
      values(ring, spoke) = blurred_value(
          toned, centroid_px + (ring + 0.5) * Eigen::Vector2d(step.real(), step.imag()), sigma_px);
    }
  }
  // Every view is bright within and dark without; half of that likeness is taken away.
  values.colwise() -= (0.5F * values.rowwise().mean()).eval();
  values.array() -= values.mean();
  for (int ring = 0; ring < rings; ++ring)
    values.row(ring) *= std::sqrt(static_cast<float>(ring) + 0.5F);
  values.normalize();
}

// A parabola through the peak gives the roll to a fraction of a spoke.
RollSearch::Best RollSearch::against(const decltype(PolarPicture::values)& other) const {
  constexpr int spokes = PolarPicture::spokes;
  using Flat = Eigen::Map<const Eigen::VectorXf>;
  Eigen::Matrix<float, spokes, 1> scores;
  for (int roll = 0; roll < spokes; ++roll)
    scores(roll) = Flat(other.data(), other.size()).dot(Flat(&twice_(0, roll), other.size()));
  int roll = 0;
  const double peak = scores.maxCoeff(&roll);
  const double before = scores((roll + spokes - 1) % spokes);
  const double after = scores((roll + 1) % spokes);
  const double bend = 2 * peak - before - after;
  return {peak, spoke_rad * (roll + (bend > 0 ? (after - before) / (2 * bend) : 0))};
}

}  // namespace landmarks
}  // namespace cometnav
