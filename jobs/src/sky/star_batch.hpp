// Frames through reading, cleaning, extraction and the star solver, as a step of other jobs.
#pragma once

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/jobs/stars.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {

Options options_of(StarsJob& job);

/// Throws InputError if no frame can be read.
StarsResult solve_frames(const StarsJob& job, Monitor& monitor, bool with_pictures);

Json json_of_star_frames(const StarsResult& result);

}  // namespace cometnav::jobs
