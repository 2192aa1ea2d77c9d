#include "detector.hpp"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>
#include <tbb/parallel_for.h>

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

constexpr double blur_sigma_px = 0.6;
constexpr double readout_noise_dn = 1.6;
constexpr double electrons_a_dn = 17;
constexpr double hot_pixel_share = 1e-4;
constexpr double cosmic_ray_share = 3e-5;

// Bright tracks of up to `longest_px` at random places.
void add_spikes(Image<float>& image, std::uint64_t seed, double share, double longest_px) {
  Random random(seed);
  const auto count = static_cast<int>(share * static_cast<double>(image.pixels().size()));
  for (int k = 0; k < count; ++k) {
    Eigen::Vector2d place;
    place.x() = random.uniform(0, image.width());
    place.y() = random.uniform(0, image.height());
    const Eigen::Vector2d step = random.normal_vector().head<2>().normalized();
    const auto signal_dn = static_cast<float>(random.uniform(100, 3000));
    for (auto left = std::lround(random.uniform(1, longest_px)); left > 0; --left, place += step) {
      image(std::clamp(static_cast<int>(place.x()), 0, image.width() - 1),
            std::clamp(static_cast<int>(place.y()), 0, image.height() - 1)) += signal_dn;
    }
  }
}

}  // namespace

void read_out(Image<float>& image, std::uint64_t camera_seed, std::uint64_t frame_seed) {
  cv::Mat_<float> pixels(image.height(), image.width(), image.pixels().data());
  cv::GaussianBlur(pixels, pixels, {5, 5}, blur_sigma_px);
  add_spikes(image, camera_seed, hot_pixel_share, 1);
  add_spikes(image, frame_seed, cosmic_ray_share, 4);
  tbb::parallel_for(0, image.height(), [&](int line) {
    Random random(derive_seed(frame_seed, line));
    for (float& value : std::span(image.view().row(line), image.width())) {
      const double sigma_dn =
          std::sqrt(readout_noise_dn * readout_noise_dn + value / electrons_a_dn);
      const auto noise_dn = static_cast<float>(sigma_dn * random.normal());
      value = std::clamp(std::round(detector_bias_dn + value + noise_dn), 0.0F, detector_full_dn);
    }
  });
}

}  // namespace datasets
}  // namespace cometnav
