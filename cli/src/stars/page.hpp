// The parts of the reports of `stars` and `fit camera`.
#pragma once

#include "cometnav/imaging/star_calibration.hpp"

#include "stars/batch.hpp"

namespace cometnav::cli {

/// While the frame still has its pixels.
report::Html star_picture(const StarFrame& seen);
report::Html star_frame_section(const StarFrame& seen);
report::Html star_frames_table(const StarBatch& batch, bool with_links);

/// Its distortion, and the residuals, each after its pixel.
report::Html camera_figures(
    const Camera& camera,
    std::span<const std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals_px);
report::Html calibration_summary(const CameraCalibration& calibration);

}  // namespace cometnav::cli
