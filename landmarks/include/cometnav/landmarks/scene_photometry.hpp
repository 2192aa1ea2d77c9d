// Photometry that needs a shape: the brightness of a rendered scene, and a reflectance law fitted
// to frames (Castellini et al. 2015, section 5). Radiances are in W / m^2 / sr, scaled to 1 au.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/damped_solver.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav {

/// The view at about `side_px` across the field, or across the body if that is smaller. It has no
/// pixels if the body is outside the field.
View scene_view(const Terrain& terrain, View view, int side_px);

/// The visual magnitude of the whole body, from its rendering. Infinite if none of it is lit. The
/// vectors are in the body frame.
double scene_magnitude(const Terrain& terrain, const Eigen::Vector3d& position_m,
                       const Eigen::Vector3d& sun_m, const Reflectance& reflectance);

/// The radiance that `percentile` (0 to 100) of a view's lit pixels stay below, with the law's
/// scatter allowed for. Zero if none is lit. A body of a few pixels is drawn as if resolved.
double scene_radiance(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                      double percentile);

/// The pixels of one frame that share about one incidence and one emission angle.
struct PhotometryBin {
  double cos_incidence = 0;
  double cos_emission = 0;
  double phase_rad = 0;
  double radiance = 0;
  double radiance_variance = 0;  ///< Among its pixels.
  double pixels = 0;
};

using FramePhotometry = std::vector<PhotometryBin>;

/// Measures a cleaned frame whose `view` is good to a pixel or two, leaving out the limb, the
/// terminator, shadows' edges and saturation. What is predicted dark gives the background.
/// Throws InputError if the frame has no exposure or no Sun.
FramePhotometry measure_photometry(const Terrain& terrain, const Frame& frame, const View& view,
                                   const CameraResponse& camera);

struct ReflectanceFit {
  /// P K0 of one frame (for Hapke's law, K0), and how its pixels spread about it.
  struct FrameScale {
    double phase_rad = 0;
    double scale = 0;
    double spread = 0;
    double fitted = 0;
  };

  Termination termination = Termination::undetermined;
  Reflectance reflectance;
  /// By leaving out frames in turn; zero for what was held, or with under three frames.
  Reflectance sigmas{.k0 = 0, .beta0_rad = 0, .alpha0_rad = 0, .hapke = {0, 0, 0, 0, 0}};
  /// False if the frames span under 10 degrees of phase: then beta0 or the asymmetry is held.
  bool phase_curve_fitted = false;
  /// The rms of the bins about the law, as a share of their frame's mean radiance.
  double misfit = 0;
  std::vector<FrameScale> frames;
};

/// Fits K0, beta0 and optionally alpha0; or for Hapke's law K0, the asymmetry and the roughness.
/// The law and all else come from `start`. Every frame weighs the same, and none may be empty.
ReflectanceFit fit_reflectance(std::span<const FramePhotometry> frames, const Reflectance& start,
                               bool fit_alpha0);

}  // namespace cometnav
