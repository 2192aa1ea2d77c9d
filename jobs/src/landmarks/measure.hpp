// The landmark job as a step of others.
#pragma once

#include <optional>
#include <vector>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::jobs {

Options options_of(LandmarksJob& job);

LandmarkFinder finder_for(MapletDatabase database, const LandmarkFinding& finding, const Body& body,
                          Monitor& monitor);

/// A `camera`, which is of the whole detector, takes the place of every frame's own.
LandmarksResult measure_landmarks(const LandmarksJob& job, Monitor& monitor,
                                  const std::optional<Camera>& camera = {});

/// A frame that its prediction does not find is searched for as if lost.
LandmarksResult measure_for_orbit(const LandmarksJob& job, const Body& body, LandmarkFinder finder,
                                  Monitor& monitor);

/// The matched frames as the filter takes them, by name. Their numbers are rounded as the tables
/// have them, so that a run on the tables gives the very same orbit.
std::vector<ImageObservation> images_as_tabulated(const LandmarksResult& result);
std::vector<Landmark> landmarks_as_tabulated(const LandmarksResult& result);
Epoch time_as_tabulated(const FrameOutcome& frame);

}  // namespace cometnav::jobs
