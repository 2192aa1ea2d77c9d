#include <algorithm>
#include <cmath>

#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

std::string_view FrameOutcome::status() const {
  if (bad_input) return "bad_input";
  switch (found.status) {
    case FinderStatus::matched:
      return "matched";
    case FinderStatus::blank_frame:
      return "blank_frame";
    case FinderStatus::body_not_in_view:
      return "body_not_in_view";
    case FinderStatus::body_too_small:
      return "body_too_small";
    case FinderStatus::no_match:
      break;
  }
  return "no_match";
}

std::size_t FrameOutcome::maplet_sightings() const {
  return std::ranges::count_if(found.sightings, [](const Sighting& sighting) {
    return sighting.observation.landmark >= first_maplet_id;
  });
}

double FrameOutcome::residual_rms_px() const {
  double sum_px2 = 0;
  for (const Sighting& sighting : found.sightings) sum_px2 += sighting.residual_px.squaredNorm();
  return std::sqrt(sum_px2 / static_cast<double>(2 * found.sightings.size()));
}

std::size_t LandmarksResult::frames_matched() const {
  return std::ranges::count_if(frames, &FrameOutcome::matched);
}

std::size_t LandmarksResult::observations(LandmarkId first) const {
  std::size_t count = 0;
  for (const FrameOutcome& frame : frames) {
    for (const Sighting& sighting : frame.found.sightings)
      count += sighting.observation.landmark >= first ? 1 : 0;
  }
  return count;
}

double LandmarksResult::residual_rms_px(LandmarkId first) const {
  double sum_px2 = 0;
  for (const FrameOutcome& frame : frames) {
    for (const Sighting& sighting : frame.found.sightings) {
      if (sighting.observation.landmark >= first) sum_px2 += sighting.residual_px.squaredNorm();
    }
  }
  return std::sqrt(sum_px2 / static_cast<double>(2 * observations(first)));
}

}  // namespace cometnav::jobs
