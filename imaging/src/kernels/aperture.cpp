#include "kernels/aperture.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::internal {
namespace {

constexpr double ring_width_px = 8;
constexpr double lit_sigmas = 4;
// Of the brightest pixel: below it lie the optics' wings and any faint coma.
constexpr double lit_share = 0.01;

template <typename Visit>
void for_each_within(const TargetScene& scene, const Eigen::Vector2d& centre, double inner,
                     double outer, const Visit& visit) {
  const auto range = [](double middle, double reach, int size) {
    return std::pair(
        static_cast<int>(std::clamp<double>(std::ceil(middle - reach), 0, size)),
        static_cast<int>(std::clamp<double>(std::floor(middle + reach), -1, size - 1)));
  };
  const auto [first_line, last_line] = range(centre.y(), outer, scene.pixels.height);
  for (int line = first_line; line <= last_line; ++line) {
    const auto chord = [&](double radius) {
      const double square = radius * radius - std::pow(line - centre.y(), 2);
      return square > 0 ? range(centre.x(), std::sqrt(square) - 1e-9, scene.pixels.width)
                        : std::pair(0, -1);
    };
    const auto [first, last] = chord(outer);
    const auto [first_inside, last_inside] = chord(inner);
    for (int sample = first; sample < std::min(first_inside, last + 1); ++sample)
      visit(sample, line);
    for (int sample = std::max({first, first_inside, last_inside + 1}); sample <= last; ++sample)
      visit(sample, line);
  }
}

struct SkyLevel {
  double level_dn = 0;
  double noise_dn = 0;
  double pixels = 1;
};

// A clipped mean, since the median of whole numbers can be off by half of one in every pixel.
SkyLevel level_of_ring(const TargetScene& scene, const Eigen::Vector2d& centre_px, double radius_px,
                       std::span<float> workspace) {
  std::size_t kept = 0;
  for_each_within(scene, centre_px, radius_px, radius_px + ring_width_px,
                  [&](int sample, int line) {
                    if (scene.mask(sample, line) == 0 && kept < workspace.size())
                      workspace[kept++] = scene.pixels(sample, line);
                  });
  const std::span<float> values = workspace.first(kept);
  if (values.empty()) return {};
  const double middle = median(values);
  const double spread = (quantile(values, 0.9) - quantile(values, 0.1)) / 2.563;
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

bool borders_on_nothing(const TargetScene& scene, int sample, int line) {
  if (sample == 0 || line == 0 || sample + 1 == scene.mask.width || line + 1 == scene.mask.height)
    return true;
  return ((scene.mask(sample - 1, line) | scene.mask(sample + 1, line) |
           scene.mask(sample, line - 1) | scene.mask(sample, line + 1)) &
          pixel_flag::missing) != 0;
}

}  // namespace

// What a frame holds of a ring is no longer than the frame's edge.
std::size_t aperture_workspace_size(int width, int height) {
  return static_cast<std::size_t>(2 * (ring_width_px + 1) * (width + height));
}

ApertureLight measure_aperture(const TargetScene& scene, const Eigen::Vector2d& centre_px,
                               double radius_px, std::span<float> workspace) {
  const SkyLevel sky = level_of_ring(scene, centre_px, radius_px, workspace);
  ApertureLight light;
  double pixels = 0;
  for_each_within(scene, centre_px, 0, radius_px, [&](int sample, int line) {
    if ((scene.mask(sample, line) & pixel_flag::missing) != 0) return;
    ++pixels;
    light.signal_dn += scene.pixels(sample, line) - sky.level_dn;
    light.peak_dn = std::max(light.peak_dn, scene.pixels(sample, line) - sky.level_dn);
    light.saturated |= (scene.mask(sample, line) & pixel_flag::saturated) != 0;
  });
  const double photons_dn2 =
      std::max(0.0, light.signal_dn) / scene.gain_e_per_dn.value_or(INFINITY);
  light.sigma_dn =
      std::sqrt(sky.noise_dn * sky.noise_dn * pixels * (1 + pixels / sky.pixels) + photons_dn2);

  const double threshold_dn = std::max(lit_sigmas * sky.noise_dn, lit_share * light.peak_dn);
  double weight = 0;
  for_each_within(scene, centre_px, 0, radius_px, [&](int sample, int line) {
    const double value_dn = scene.pixels(sample, line) - sky.level_dn;
    if (value_dn <= threshold_dn || (scene.mask(sample, line) & pixel_flag::missing) != 0) return;
    ++light.lit_pixels;
    weight += value_dn;
    light.centre_px += value_dn * Eigen::Vector2d(sample, line);
    light.cut = light.cut || borders_on_nothing(scene, sample, line);
  });
  light.centre_px = weight > 0 ? Eigen::Vector2d(light.centre_px / weight) : centre_px;
  return light;
}

// Squares are two cells on a side, so two rows of cells are kept at a time.
std::optional<Eigen::Vector2d> brightest_patch(const TargetScene& scene,
                                               std::span<float> workspace) {
  const ImageView<const float>& pixels = scene.pixels;
  const int cell = static_cast<int>(std::clamp(scene.diameter_px / 2, 2.0, 1e4));
  const int columns = pixels.width / cell + 2;
  Eigen::Map<Eigen::ArrayX2f> sums(workspace.data(), columns, 2);
  std::optional<Eigen::Vector2d> best;
  float most = -INFINITY;
  for (int row = 0; row < pixels.height / cell + 2; ++row) {
    sums.col(row % 2).setZero();
    for (int line = std::max(1, row * cell); line < std::min(pixels.height, (row + 1) * cell);
         ++line) {
      const float* here = pixels.row(line);
      const float* above = pixels.row(line - 1);
      for (int column = 0; column * cell < pixels.width; ++column) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = std::max(1, column * cell); k < std::min(pixels.width, (column + 1) * cell);
             ++k)
          sum += std::min(std::min(here[k], here[k - 1]), std::min(above[k], above[k - 1]));
        sums(column, row % 2) += sum;
      }
    }
    for (int column = 0; row > 0 && column + 1 < columns; ++column) {
      const Eigen::Vector2d middle = cell * Eigen::Vector2d(column + 1, row).array() - 1;
      if (scene.expected_px && (middle - *scene.expected_px).cwiseAbs().maxCoeff() >
                                   scene.search_px + scene.diameter_px) {
        continue;
      }
      if (const float sum = sums.middleRows<2>(column).sum(); sum > most) {
        most = sum;
        best = middle;
      }
    }
  }
  return best;
}

}  // namespace cometnav::internal
