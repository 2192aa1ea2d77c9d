// A body's fitted photometry, and its YAML file; docs/reference/reflectance.md gives the format.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "cometnav/odcore/damped_solver.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/reflectance.hpp"

namespace cometnav {

struct PhotometryModel {
  std::optional<Reflectance> reflectance;
  std::optional<ExposureParameters> exposure;

  /// Of the brightest terrain at 1 au: by the exposure parameters, or failing those the law's
  /// greatest value with its scatter, or failing that the parameters of 67P.
  double peak_radiance(double phase_rad) const;

  /// The fitted law, or failing that the modified Lunar law with the exposure parameters.
  Reflectance law_to_render() const;
};

/// What a plan is for, as far as that is known.
struct ExposureSubject {
  std::string body_name;
  std::optional<double> radius_m;
  std::string other_camera;  ///< Empty for Rosetta's NAVCAM.

  /// Such as "Ryugu" or "the camera onc-t": how it differs from 67P as NAVCAM sees it, for which
  /// the built-in parameters and ESA's table hold. Empty if nothing shows that it does.
  std::string difference_from_built_in() const;
};

/// Both throw InputError.
PhotometryModel read_photometry(const std::filesystem::path& file);
void write_photometry(const std::filesystem::path& file, const PhotometryModel& model);

struct FlownExposure {
  double phase_rad = 0;
  double sun_distance_m = 0;
  double exposure_s = 0;
  double peak_dn = 0;  ///< Reached, or aimed at.

  double peak_radiance(const CameraResponse& camera) const;
};

struct ExposureFit {
  Termination termination = Termination::undetermined;
  ExposureParameters parameters;
  ExposureParameters sigmas{0, 0, 0, 0};
  /// Of the natural logarithm of flown over fitted.
  double scatter = 0;
};

/// Fits K0, beta0 and optionally alpha0 in the logarithm, from `start`. It needs more exposures
/// than parameters, at more than one phase angle.
ExposureFit fit_exposure(std::span<const FlownExposure> flown, const CameraResponse& camera,
                         const ExposureParameters& start, bool fit_alpha0);

}  // namespace cometnav
