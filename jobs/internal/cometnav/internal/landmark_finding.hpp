#pragma once

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/landmarks/finder.hpp"

namespace cometnav::jobs {

Options options_of(LandmarkFinding& finding);
FinderOptions finder_options(const LandmarkFinding& finding);
/// The same, with what the body file says of its shape's errors.
FinderOptions finder_options(const LandmarkFinding& finding, const Body& body);

/// For the job's maplets if it has any, and otherwise for the body's shape.
LandmarkFinder finder_for(const LandmarksJob& job, const Body& body, Monitor& monitor);

}  // namespace cometnav::jobs
