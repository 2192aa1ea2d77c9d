// How a frame is searched, by what is stated of it.
#pragma once

#include <optional>

#include "cometnav/astro/body.hpp"
#include "cometnav/jobs/landmarks.hpp"

namespace cometnav::jobs {

enum class FrameSearch {
  as_predicted,
  lost,
  /// As predicted, or else as if lost; but an orbit needs the frame's time, pointing and Sun.
  for_orbit,
};

/// Fills in what the outcome says of geometry, and `found`. It may add to the frame's warnings.
/// Throws InputError.
void search_one_frame(const LandmarkFinder& finder, const std::optional<BodyRotation>& rotation,
                      FrameSearch search, Frame& frame, FrameOutcome& outcome);

}  // namespace cometnav::jobs
