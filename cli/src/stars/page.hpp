// The parts of the reports of `stars` and `fit camera`.
#pragma once

#include "cometnav/imaging/star_calibration.hpp"

#include "stars/batch.hpp"

namespace cometnav::cli {

/// While the frame still has its pixels.
report::Html star_picture(const StarFrame& seen);
report::Html star_frame_section(const StarFrame& seen);
report::Html star_frames_table(const StarBatch& batch, bool with_links);

report::Html calibration_summary(const CameraCalibration& calibration);

}  // namespace cometnav::cli
