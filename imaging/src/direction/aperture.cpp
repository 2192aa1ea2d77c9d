#include "direction/aperture.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
namespace {

constexpr double ring_width_px = 8;
constexpr double lit_sigmas = 4;
// Of the brightest pixel: below it lie the optics' wings and any faint coma.
constexpr double lit_share = 0.01;

template <typename Visit>
void for_each_within(const Frame& frame, const Eigen::Vector2d& centre, double inner, double outer,
                     const Visit& visit) {
  const auto range = [outer](double middle, int size) {
    return std::pair(
        static_cast<int>(std::clamp<double>(std::ceil(middle - outer), 0, size)),
        static_cast<int>(std::clamp<double>(std::floor(middle + outer), -1, size - 1)));
  };
  const auto [first_line, last_line] = range(centre.y(), frame.pixels.height());
  const auto [first_sample, last_sample] = range(centre.x(), frame.pixels.width());
  for (int line = first_line; line <= last_line; ++line) {
    for (int sample = first_sample; sample <= last_sample; ++sample) {
      const double square = (Eigen::Vector2d(sample, line) - centre).squaredNorm();
      if (square >= inner * inner && square < outer * outer) visit(sample, line);
    }
  }
}

struct SkyLevel {
  double level_dn = 0;
  double noise_dn = 0;
  double pixels = 1;
};

// A clipped mean, since the median of whole numbers can be off by half of one in every pixel.
SkyLevel level_of_ring(const Frame& frame, const Eigen::Vector2d& centre_px, double radius_px) {
  std::vector<float> values;
  for_each_within(frame, centre_px, radius_px, radius_px + ring_width_px,
                  [&](int sample, int line) {
                    if (frame.mask(sample, line) == 0) values.push_back(frame.pixels(sample, line));
                  });
  if (values.empty()) return {};
  const double middle = internal::median(values);
  const double spread = (internal::quantile(values, 0.9) - internal::quantile(values, 0.1)) / 2.563;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const double value : values) {
    if (std::abs(value - middle) > lit_sigmas * spread) continue;
    ++count;
    sum += value - middle;
    squares += (value - middle) * (value - middle);
  }
  return {middle + sum / count,
          std::sqrt(std::max(0.0, squares / count - std::pow(sum / count, 2))), count};
}

bool borders_on_nothing(const Frame& frame, int sample, int line) {
  if (sample == 0 || line == 0 || sample + 1 == frame.mask.width() ||
      line + 1 == frame.mask.height())
    return true;
  return ((frame.mask(sample - 1, line) | frame.mask(sample + 1, line) |
           frame.mask(sample, line - 1) | frame.mask(sample, line + 1)) &
          pixel_flag::missing) != 0;
}

}  // namespace

ApertureLight measure_aperture(const Frame& frame, const Eigen::Vector2d& centre_px,
                               double radius_px) {
  const SkyLevel sky = level_of_ring(frame, centre_px, radius_px);
  ApertureLight light;
  double pixels = 0;
  double peak_dn = 0;
  for_each_within(frame, centre_px, 0, radius_px, [&](int sample, int line) {
    if ((frame.mask(sample, line) & pixel_flag::missing) != 0) return;
    ++pixels;
    light.signal_dn += frame.pixels(sample, line) - sky.level_dn;
    peak_dn = std::max(peak_dn, frame.pixels(sample, line) - sky.level_dn);
    light.saturated |= (frame.mask(sample, line) & pixel_flag::saturated) != 0;
  });
  const double photons_dn2 =
      std::max(0.0, light.signal_dn) / frame.detector.gain_e_per_dn.value_or(INFINITY);
  light.sigma_dn =
      std::sqrt(sky.noise_dn * sky.noise_dn * pixels * (1 + pixels / sky.pixels) + photons_dn2);

  const double threshold_dn = std::max(lit_sigmas * sky.noise_dn, lit_share * peak_dn);
  double weight = 0;
  for_each_within(frame, centre_px, 0, radius_px, [&](int sample, int line) {
    const double value_dn = frame.pixels(sample, line) - sky.level_dn;
    if (value_dn <= threshold_dn || (frame.mask(sample, line) & pixel_flag::missing) != 0) return;
    ++light.lit_pixels;
    weight += value_dn;
    light.centre_px += value_dn * Eigen::Vector2d(sample, line);
    light.cut |= borders_on_nothing(frame, sample, line);
  });
  light.centre_px = weight > 0 ? Eigen::Vector2d(light.centre_px / weight) : centre_px;
  return light;
}

std::optional<Eigen::Vector2d> brightest_patch(const Frame& frame, double side_px,
                                               const std::optional<Eigen::Vector2d>& near,
                                               double search_px) {
  const Image<float>& pixels = frame.pixels;
  const int cell = static_cast<int>(std::clamp(side_px / 2, 2.0, 1e4));
  Eigen::ArrayXXd sums =
      Eigen::ArrayXXd::Zero(pixels.width() / cell + 2, pixels.height() / cell + 2);
  for (int line = 1; line < pixels.height(); ++line) {
    for (int sample = 1; sample < pixels.width(); ++sample) {
      sums(sample / cell, line / cell) +=
          std::min({pixels(sample, line), pixels(sample - 1, line), pixels(sample, line - 1),
                    pixels(sample - 1, line - 1)});
    }
  }
  std::optional<Eigen::Vector2d> best;
  double most = -INFINITY;
  for (Eigen::Index row = 0; row + 1 < sums.cols(); ++row) {
    for (Eigen::Index column = 0; column + 1 < sums.rows(); ++column) {
      const Eigen::Vector2d middle = cell * Eigen::Vector2d(column + 1, row + 1).array() - 1;
      if (near && (middle - *near).cwiseAbs().maxCoeff() > search_px + side_px) continue;
      if (const double sum = sums.block<2, 2>(column, row).sum(); sum > most) {
        most = sum;
        best = middle;
      }
    }
  }
  return best;
}

}  // namespace cometnav
