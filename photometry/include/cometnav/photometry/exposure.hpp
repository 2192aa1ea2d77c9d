// The exposure that puts a body's brightest pixel at a target level (Castellini et al. 2015,
// section 5). For a resolved body at d au from the Sun and a phase angle a:
//
//   t = (target - background) d^2 / (K0 K_cam albedo_max R_max),   R_max = P [(1 - L) sin a + L]
//
// with P and L as in reflectance.hpp. For a point source the signal follows from its H-G magnitude.
// Between 1 and 6 pixels of apparent size the two blend smoothly. Part of
// cometnav::photometry_kernels.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include <Eigen/Core>

#include "cometnav/astro/units.hpp"
#include "cometnav/photometry/magnitude.hpp"
#include "cometnav/photometry/reflectance.hpp"

namespace cometnav {

/// The defaults are NAVCAM's, attenuated and at high gain; see docs/reference/exposure.md.
struct CameraResponse {
  /// K_cam: DN a second in a pixel, for each W / m^2 / sr of sunlight.
  double constant = 1043;
  /// The magnitude that gives 1 DN a second in all. If empty, it follows from `constant`.
  std::optional<double> zero_point_mag;
  double pixel_angle_rad = radians(5) / 1024;
  double peak_share = 0.75;  ///< Of a point source's signal, in its brightest pixel.
  double background_dn = 350;
  double noise_dn = 3;
  double saturation_dn = 4095;
  double shortest_s = 0.01;
  double longest_s = 30;
  double gain_e_per_dn = 17;  ///< For the photon noise; infinite for none.

  double zero_point() const;
  /// Of a point source, summed over its pixels.
  double signal_dn_s(double magnitude) const;
  /// The magnitude whose brightest pixel stands `sigmas` above the noise.
  double limiting_magnitude(double exposure_s, double sigmas = 5) const;
  /// Of a point source's brightest pixel, against the noise of the readout and of its own photons.
  /// Warm pixels and stray light add noise that no exposure overcomes: as much as leaves a source
  /// of `faintest_magnitude` at five sigmas.
  double signal_to_noise(double magnitude, double exposure_s,
                         std::optional<double> faintest_magnitude) const;
  /// Sets `constant` to what that zero point implies, and keeps the zero point.
  void calibrate_by(double zero_point_magnitude);
};

enum class NavcamCover { attenuated, focused, defocused };
enum class NavcamGain { high, low };

CameraResponse navcam_response(NavcamCover cover, NavcamGain gain);

/// The modified Lunar law as fitted to the brightest pixels, not to the mean.
struct ExposureParameters {
  double k0 = 31.291;
  double beta0_rad = 0.76024;
  double alpha0_rad = 1.0472;
  double albedo_max = 1.3;

  /// W / m^2 / sr at 1 au.
  double peak_radiance(double phase_rad) const;
};

inline constexpr double least_fitted_phase_rad = radians(10);
inline constexpr double greatest_fitted_phase_rad = radians(120);

/// The peak radiance at 1 au that ESA's table of NAVCAM exposures implies; nothing outside it.
std::optional<double> empirical_peak_radiance(double phase_rad);

struct ExposureScene {
  double phase_rad = 0;
  double sun_distance_m = astronomical_unit_m;
  /// Of the brightest terrain at 1 au: from ExposureParameters, the table, or a rendering.
  double peak_radiance = 0;
  /// With range and radius the regime follows from the apparent size. With no radius, a body
  /// with a magnitude is a point source and any other is resolved.
  std::optional<double> range_m;
  std::optional<double> radius_m;
  std::optional<HgMagnitude> magnitude;
  double image_motion_rad_s = 0;

  /// Sets the phase, both distances and the image's motion from the spacecraft's state and the
  /// Sun's position, all from the body's centre. Set the radius first. The camera is taken to hold
  /// still in space, and the motion is that of the nearest terrain at its worst.
  void set_geometry(const Eigen::Vector3d& position_m, const Eigen::Vector3d& velocity_m_s,
                    const Eigen::Vector3d& sun_position_m, double spin_rate_rad_s = 0);
};

struct ExposureOptions {
  double target_dn = 3000;
  std::optional<double> max_smear_px;
  /// The bracket's half-width is their sum.
  double magnitude_margin = 1.5;
  double calibration_margin_mag = 0.53;
};

enum class ExposureStatus {
  planned,
  impossible_phase,
  impossible_distance,
  impossible_target,
  needs_magnitude,
  needs_range,
  no_light
};
enum class ExposureRegime { resolved, blended, point };
enum class ExposureLimit { none, shortest, longest, smear };

std::string_view describe(ExposureStatus status);

struct ExposurePlan {
  ExposureStatus status = ExposureStatus::planned;
  ExposureRegime regime = ExposureRegime::resolved;
  double exposure_s = 0;  ///< Within the camera's limits and the limit on smear.
  double wanted_s = 0;    ///< What would reach the target.
  ExposureLimit limit = ExposureLimit::none;
  double peak_dn = 0;  ///< Expected at `exposure_s`; it may lie past saturation.
  double smear_px = 0;
  std::optional<double> size_px;
  std::optional<double> magnitude;
  /// Even steps in magnitude about `wanted_s`, each within the limits; for all but a resolved body.
  std::optional<std::array<double, 5>> bracket_s;
};

ExposurePlan plan_exposure(const CameraResponse& camera, const ExposureScene& scene,
                           const ExposureOptions& options = {});

}  // namespace cometnav
