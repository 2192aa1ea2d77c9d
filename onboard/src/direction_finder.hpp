// The body's direction from a frame: as a point source, or by its centre of light.
#pragma once

#include <optional>

#include "cometnav/internal/target_locator.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/onboard/flight_loop.hpp"

#include "clean_frame.hpp"

namespace cometnav::onboard {

struct FoundDirection {
  /// With no time, and without the attitude's error. None if the frame's edge cuts the body.
  std::optional<DirectionObservation> observation;
  double prediction_error_px = 0;
  double peak_dn = 0;
  Eigen::Vector2d pixel =
      Eigen::Vector2d::Zero();  ///< Of the body's centre, or of the light that is left.
};

class DirectionFinder {
 public:
  DirectionFinder(const Camera& camera, int search_px);

  /// `sigma_rad` is that of the predicted place in the frame.
  std::optional<FoundDirection> find(const CleanFrame& frame, const View& predicted,
                                     double sigma_rad, const Eigen::Matrix3d& camera_from_j2000,
                                     double diameter_px, std::span<const Eigen::Vector2d> stars_px);

 private:
  std::span<const Source> sources_near(const CleanFrame& frame, const Eigen::Vector2d& pixel);

  int search_px_;
  Eigen::Array2i window_px_;  // the size of what the source finder looks at
  SourceFinder source_finder_;
  internal::TargetLocator locator_;
  std::vector<Source> sources_;
};

}  // namespace cometnav::onboard
