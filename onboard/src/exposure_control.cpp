#include "exposure_control.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace cometnav::onboard {
namespace {

// A body's peak changes as it turns, so one frame moves the estimate only part of the way.
constexpr double learning_share = 0.5;
// A saturated peak is only a lower bound.
constexpr double saturated_excess = 3;
constexpr double most_brightness_error = 100;
constexpr double least_peak_sigmas = 10;

}  // namespace

// A body that is brighter by some factor is the model's body seen by a camera that much keener.
ExposurePlan ExposureControl::plan_for(const DynamicState& state, double brightness) const {
  ExposureScene scene{.radius_m = setup_.radius_m, .magnitude = setup_.magnitude};
  scene.set_geometry(state.position_m, state.velocity_m_s, -state.comet_position_m,
                     state.spin_rad_s.norm());
  scene.peak_radiance = setup_.brightness.peak_radiance(scene.phase_rad);
  CameraResponse response = setup_.response;
  response.pixel_angle_rad = setup_.camera.pixel_angle_rad();
  response.zero_point_mag = response.zero_point() + 2.5 * std::log10(brightness);
  response.constant *= brightness;
  return plan_exposure(response, scene, setup_.exposure);
}

ExposurePlan ExposureControl::plan(const DynamicState& state) const {
  return plan_for(state, brightness_);
}

void ExposureControl::learn(const DynamicState& state, double exposure_s, double peak_dn) {
  const ExposurePlan model = plan_for(state, 1);
  if (model.status != ExposureStatus::planned || !(peak_dn > 0)) return;
  const CameraResponse& response = setup_.response;
  const double model_dn =
      (setup_.exposure.target_dn - response.background_dn) * exposure_s / model.wanted_s;
  const bool saturated = peak_dn >= 0.98 * (response.saturation_dn - response.background_dn);
  const double seen = peak_dn / model_dn;
  set_brightness(saturated ? std::max(brightness_, saturated_excess * seen)
                           : brightness_ * std::pow(seen / brightness_, learning_share));
}

void ExposureControl::set_brightness(double factor) {
  brightness_ = std::clamp(factor, 1 / most_brightness_error, most_brightness_error);
}

std::optional<double> disc_peak_dn(const CleanFrame& frame, const CameraResponse& response,
                                   double diameter_px) {
  std::array<int, 512> counts{};
  constexpr auto last_bin = static_cast<float>(counts.size() - 1);
  const float bins_a_dn =
      last_bin / static_cast<float>(response.saturation_dn - response.background_dn);
  for (const float value : frame.pixels.pixels()) {
    if (value * bins_a_dn >= 1) ++counts[static_cast<int>(std::min(value * bins_a_dn, last_bin))];
  }
  const double disc_px = std::min(std::numbers::pi / 4 * diameter_px * diameter_px,
                                  static_cast<double>(frame.pixels.pixels().size()));
  double brighter = 0;
  std::size_t bin = counts.size();
  while (bin > 0 && brighter < 3 + 1e-3 * disc_px) brighter += counts[--bin];
  const double peak_dn = (static_cast<double>(bin) + 0.5) / bins_a_dn;
  if (bin == 0 || peak_dn < least_peak_sigmas * response.noise_dn) return std::nullopt;
  return peak_dn;
}

}  // namespace cometnav::onboard
