// The landmarks of an orbit study, and what two navigation cameras measure of them.
#pragma once

#include <vector>

#include "orbit/true_flight.hpp"

namespace cometnav {
inline namespace datasets {

/// The errors are drawn with these, on each axis.
namespace study_errors {
inline constexpr double pixel_rad = radians(5) / 1024;  ///< NAVCAM's.
inline constexpr double landmark_rad = 0.5 * pixel_rad;
inline constexpr double pointing_rad = 0.5 * pixel_rad;
/// Common to an image's landmarks, as from its lighting.
inline constexpr double shared_rad = 0.2 * pixel_rad;
inline constexpr double alignment_rad = radians(0.01);  ///< Of a camera, for the whole study.
}  // namespace study_errors

struct Sightings {
  std::vector<Landmark> true_landmarks;
  /// Each sighting's covariance is that of its own error alone.
  std::vector<ImageObservation> images;
};

Sightings sight_landmarks(const OrbitStudyOptions& options, const TrueFlight& flight);

}  // namespace datasets
}  // namespace cometnav
