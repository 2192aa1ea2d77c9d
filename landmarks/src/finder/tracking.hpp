// One pass over a frame: render from a pose, match the landmarks in view, fit a better pose.
#pragma once

#include <limits>
#include <vector>

#include "cometnav/landmarks/finder.hpp"

#include "finder/prediction.hpp"
#include "finder/shared_errors.hpp"
#include "kernels/pose_fit.hpp"
#include "surface/catalogue.hpp"

namespace cometnav {
inline namespace landmarks {

struct PassSettings {
  int patch_radius_px = 0;
  int search_px = 0;
  bool aligned = false;  ///< The pose is already good to a pixel.
  /// The level masks the outlines, and pixels count less where the contrast is high.
  bool interior = false;
  int edge_samples = 2;
  int most_landmarks = std::numeric_limits<int>::max();  ///< Besides the limit of the options.
};

/// How far apart the landmarks are taken, for so many lit pixels.
double landmark_spacing_px(double lit_pixels, const PassSettings& settings, int most_landmarks);

struct Pass {
  Rendering rendering;
  Prediction prediction;
  int tried = 0;
  /// Those that agree with the fitted pose, in the whole frame's pixels.
  std::vector<Sighting> sightings;
  PoseSolution fit;
  /// How far the fit moved the landmarks, rms, in the level's pixels.
  double motion_px = 0;
};

struct Tracker {
  const Terrain& terrain;
  const Catalogue& catalogue;
  const FinderOptions& options;
  const View& predicted;
  const ShapeErrors& shape_errors;
  FrameRenderer render{terrain, predicted, options.reflectance};

  /// The predicted view, from another pose and at a level's binning.
  View view_at(const Pose& pose, const FrameLevel& level) const;

  PoseSolution fit_pose(std::span<const PointSighting> points, const Pose& start,
                        PoseFitter& fitter) const;

  /// Gives the summary this pose, with its covariances.
  void adopt(const PoseSolution& fit, std::span<const WindowedSighting> sightings,
             FinderSummary& summary) const;
  Pass run(const FrameLevel& level, const Pose& pose, const PassSettings& settings) const;
  /// The same with a rendering that is at hand.
  Pass run(const FrameLevel& level, Rendering rendering, const PassSettings& settings) const;
};

}  // namespace landmarks
}  // namespace cometnav
