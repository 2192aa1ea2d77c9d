#include "cometnav/imaging/detector_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include <tbb/parallel_for.h>

#include "cometnav/internal/random.hpp"

#include "cameras/mounting.hpp"

namespace cometnav {
namespace {

constexpr double spot_reach_sigmas = 5;

struct SpotProfile {
  int first = 0;
  std::vector<double> shares;
};

SpotProfile spot_profile(double centre, double sigma_px, int length) {
  const double reach_px = spot_reach_sigmas * sigma_px + 0.5;
  if (!(centre > -reach_px && centre < length + reach_px)) return {};
  SpotProfile profile{std::max(0, static_cast<int>(std::ceil(centre - reach_px)))};
  const auto below = [&](double edge) {
    return std::erf((edge - centre) / (std::numbers::sqrt2 * sigma_px)) / 2;
  };
  for (int k = profile.first; k < length && k <= centre + reach_px; ++k)
    profile.shares.push_back(below(k + 0.5) - below(k - 0.5));
  return profile;
}

// Each pixel gains `ratio` of the light on every line that its charge is shifted under.
void add_transfer_smear(Image<float>& image, double ratio, SmearSource source) {
  const Image<float> light = image;
  for (const bool from_earlier : {true, false}) {
    if (source == (from_earlier ? SmearSource::later_lines : SmearSource::earlier_lines)) continue;
    std::vector<double> sums(light.width());
    for (int step = 0; step < light.height(); ++step) {
      const int line = from_earlier ? step : light.height() - 1 - step;
      for (int sample = 0; sample < light.width(); ++sample) {
        image(sample, line) += static_cast<float>(ratio * sums[sample]);
        sums[sample] += light(sample, line);
      }
    }
  }
}

}  // namespace

void add_point_source(Image<float>& image, const Eigen::Vector2d& pixel, double signal,
                      double sigma_px) {
  sigma_px = std::max(sigma_px, 1e-3);
  const SpotProfile across = spot_profile(pixel.x(), sigma_px, image.width());
  const SpotProfile down = spot_profile(pixel.y(), sigma_px, image.height());
  for (int j = 0; j < std::ssize(down.shares); ++j) {
    for (int i = 0; i < std::ssize(across.shares); ++i)
      image(across.first + i, down.first + j) +=
          static_cast<float>(signal * across.shares[i] * down.shares[j]);
  }
}

void simulate_readout(Frame& frame, std::optional<std::uint64_t> seed) {
  const Detector& detector = frame.detector;
  Image<float>& image = frame.pixels;
  const int binning = frame.readout.value_or(Readout()).binning;
  if (detector.line_transfer_s && frame.exposure_s > 0.0) {
    add_transfer_smear(image, *detector.line_transfer_s * binning / frame.exposure_s.value_or(1),
                       detector.smear_source);
  }
  const double read_variance = std::pow(detector.read_noise_dn.value_or(0), 2);
  const double dn_per_electron = 1 / detector.gain_e_per_dn.value_or(INFINITY);
  const double bias_dn = detector.bias_dn.value_or(0);
  const double full_dn = detector.saturation_dn.value_or(INFINITY);
  tbb::parallel_for(0, image.height(), [&](int line) {
    internal::Random random(internal::derive_seed(seed.value_or(0), line));
    for (float& value : std::span(image.view().row(line), image.width())) {
      double level_dn = bias_dn + value;
      if (seed) {
        const double sigma_dn = std::sqrt(read_variance + value * dn_per_electron) / binning;
        level_dn = std::round(level_dn + sigma_dn * random.normal());
      }
      value = static_cast<float>(std::clamp(level_dn, 0.0, full_dn));
    }
  });
  frame.mask = {image.width(), image.height()};
  imaging::flag_detector_limits(frame);
}

}  // namespace cometnav
