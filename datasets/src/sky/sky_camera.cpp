#include "sky/sky_camera.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include <opencv2/imgproc.hpp>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

/// The optics' blur is a core, a skirt and a halo: each a Gaussian, in units of the core's sigma.
struct BlurPart {
  double share, along_samples, along_lines;
};
constexpr std::array<BlurPart, 3> blur_parts{
    {{0.82, 1.04, 0.96}, {0.15, 1.8, 2.1}, {0.03, 4.5, 4.5}}};
constexpr int blur_reach_px = 64;

struct PixelShares {
  int first = 0;
  int count = 0;
  std::array<double, 2 * blur_reach_px + 2> shares;
};

PixelShares pixel_shares(double centre, double sigma, double reach_sigmas, int length) {
  const double reach = std::min<double>(reach_sigmas * sigma + 0.5, blur_reach_px);
  PixelShares along;
  along.first = std::max(0, static_cast<int>(std::ceil(centre - reach)));
  along.count =
      std::min(length - 1, static_cast<int>(std::floor(centre + reach))) - along.first + 1;
  const auto below = [&](int k) {
    return std::erf((along.first + k - 0.5 - centre) / (sigma * std::numbers::sqrt2)) / 2;
  };
  double previous = below(0);
  for (int k = 0; k < along.count; ++k) {
    const double next = below(k + 1);
    along.shares[k] = next - std::exchange(previous, next);
  }
  return along;
}

// Half strike steeply, and leave a pixel or two; the others leave streaks.
void add_cosmic_rays(Image<float>& image, const SkyCamera& camera, const SkyShot& shot) {
  Random random(derive_seed(shot.seed, 0xC05A1C));
  const double dn_per_px = 1200 / camera.detector.gain_e_per_dn.value_or(1);
  const double exposed_s = std::min(shot.exposure_s + 1, 3600.0);  // with the readout
  for (auto left = std::lround(camera.cosmic_rays_a_second * exposed_s); left > 0; --left) {
    Eigen::Vector2d place;
    place.x() = random.uniform(0, image.width());
    place.y() = random.uniform(0, image.height());
    const Eigen::Vector2d step = random.normal_vector().head<2>().normalized() / 4;
    const double length_px = random.uniform() < 0.5 ? 0.75 : 1 - 5 * std::log(random.uniform());
    const double strength_dn = dn_per_px * std::exp(0.7 * random.normal());
    for (auto steps = std::lround(4 * length_px); steps > 0; --steps, place += step) {
      if (place.minCoeff() < 0 || place.x() >= image.width() || place.y() >= image.height()) break;
      image(static_cast<int>(place.x()), static_cast<int>(place.y())) +=
          static_cast<float>(strength_dn * random.uniform(0.1, 0.4));
    }
  }
}

void add_dark_pattern(Image<float>& image, const SkyCamera& camera, const SkyShot& shot) {
  Random random(derive_seed(shot.camera_seed, 0xDA2C));
  const std::span<float> pixels = image.pixels();
  const auto area = static_cast<double>(pixels.size());
  const auto add = [&](double rate_dn_s) {
    pixels[static_cast<std::size_t>(random.uniform(0, area - 1))] +=
        static_cast<float>(rate_dn_s * shot.exposure_s);
  };
  for (auto left = std::lround(camera.warm_pixel_share * area); left > 0; --left) {
    add(camera.least_warm_dn_s * std::pow(random.uniform(), -1 / 2.5));
  }
  for (int k = 0; k < camera.hot_pixels; ++k) add(camera.least_warm_dn_s * random.uniform(20, 200));
}

}  // namespace

// A star of magnitude 11 stands 10 sigmas clear in 1 s of the NAVCAM, and one of 15 in 10 s of
// the NAC.
SkyCamera sky_camera(const std::string& name) {
  if (name == "navcam") {
    return {.camera = load_camera(name).camera,
            .detector = {.bias_dn = 229,
                         .saturation_dn = 4095,
                         .read_noise_dn = 1.6,
                         .gain_e_per_dn = 17,
                         .magnitude_curve = MagnitudeCurve{15.5}},
            .core_sigma_px = 0.65,
            .sky_dn_s = 1,
            .cosmic_rays_a_second = 9,
            .warm_pixel_share = 0.11,
            .least_warm_dn_s = 1.5,
            .hot_pixels = 60};
  }
  if (name == "osiris-nac") {
    return {.camera = load_camera(name).camera,
            .detector = {.bias_dn = 235,
                         .saturation_dn = 65535,
                         .read_noise_dn = 4.8,
                         .gain_e_per_dn = 3.1,
                         .magnitude_curve = MagnitudeCurve{18.2}},
            .core_sigma_px = 0.85,
            .sky_dn_s = 0.3,
            .cosmic_rays_a_second = 40,
            .warm_pixel_share = 1e-4,
            .least_warm_dn_s = 0.4,
            .hot_pixels = 10};
  }
  throw InputError("no generated camera is named '" + name + "'; expected navcam or osiris-nac");
}

void add_point(Image<float>& light_dn, const SkyCamera& camera, const Eigen::Vector2d& pixel,
               double signal_dn, double own_width_px) {
  for (const BlurPart& part : blur_parts) {
    const double part_dn = part.share * signal_dn;
    const double reach_sigmas = std::sqrt(2 * std::log(30 + 10 * part_dn));
    const auto shares = [&](double centre, double scale, int length) {
      return pixel_shares(centre, std::hypot(scale * camera.core_sigma_px, own_width_px),
                          reach_sigmas, length);
    };
    const PixelShares across = shares(pixel.x(), part.along_samples, light_dn.width());
    const PixelShares down = shares(pixel.y(), part.along_lines, light_dn.height());
    for (int j = 0; j < down.count; ++j) {
      for (int i = 0; i < across.count; ++i) {
        light_dn(across.first + i, down.first + j) +=
            static_cast<float>(part_dn * down.shares[j] * across.shares[i]);
      }
    }
  }
}

void add_blurred(Image<float>& light_dn, const SkyCamera& camera, const Image<float>& extra_dn) {
  Image<float> copy = extra_dn;  // OpenCV has no view of constant pixels
  const cv::Mat_<float> sharp(copy.height(), copy.width(), copy.pixels().data());
  cv::Mat_<float> total(light_dn.height(), light_dn.width(), light_dn.pixels().data());
  cv::Mat_<float> blurred;
  for (const BlurPart& part : blur_parts) {
    cv::GaussianBlur(sharp, blurred, {}, part.along_samples * camera.core_sigma_px,
                     part.along_lines * camera.core_sigma_px);
    cv::scaleAdd(blurred, part.share, total, total);
  }
}

void read_out_sky(Image<float>& light_dn, const SkyCamera& camera, const SkyShot& shot) {
  add_dark_pattern(light_dn, camera, shot);
  add_cosmic_rays(light_dn, camera, shot);
  const Detector& detector = camera.detector;
  const double read_variance = std::pow(detector.read_noise_dn.value_or(0), 2);
  const double dn_per_electron = 1 / detector.gain_e_per_dn.value_or(1);
  tbb::parallel_for(0, light_dn.height(), [&](int line) {
    Random random(derive_seed(shot.seed, line));
    const double y = static_cast<double>(line) / light_dn.height();
    for (int sample = 0; sample < light_dn.width(); ++sample) {
      const double x = static_cast<double>(sample) / light_dn.width();
      const double stray_light = 0.5 + 0.6 * x + 0.8 * x * y * y;
      const double mean_dn =
          light_dn(sample, line) + camera.sky_dn_s * shot.exposure_s * stray_light;
      const double noise_dn =
          std::sqrt(read_variance + std::max(mean_dn, 0.0) * dn_per_electron) * random.normal();
      light_dn(sample, line) = static_cast<float>(
          std::clamp(std::round(detector.bias_dn.value_or(0) + mean_dn + noise_dn), 0.0,
                     detector.saturation_dn.value_or(INFINITY)));
    }
  });
}

}  // namespace datasets
}  // namespace cometnav
