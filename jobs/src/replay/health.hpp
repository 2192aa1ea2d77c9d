// What a replay says when the loop's sigmas may not hold.
#pragma once

#include <span>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/replay.hpp"

namespace cometnav::jobs {

void warn_of_health(const ReplayedFrame& frame, Monitor& monitor);

/// A burn spoils a frame or two. Errors that are larger than stated spoil many.
void warn_of_lasting_misfit(std::span<const ReplayedFrame> frames, Monitor& monitor);

}  // namespace cometnav::jobs
