#pragma once

#include <filesystem>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/photometry/exposure.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav::jobs {

Options options_of(StatedResponse& stated);

/// NAVCAM's response, unless a constant is given.
CameraResponse stated_response(const StatedResponse& stated, Monitor& monitor);
/// The same, with the cover and gain of the frame's label where the options leave them open.
CameraResponse response_of_frame(const StatedResponse& stated, const Frame& frame,
                                 Monitor& monitor);

bool has_navcam_response(const CameraModel& model);
/// Whether the frame's cover and gain are NAVCAM's, or are not stated.
bool has_navcam_settings(const Frame& frame);
/// The frame's own cover and gain, where they are NAVCAM's and the options leave them open.
StatedResponse with_settings_of(const Frame& frame, StatedResponse stated);

/// Of any camera, for an unbinned pixel. Another than NAVCAM has the figures of its detector, and
/// no response unless a constant, a zero point or its magnitude curve gives one.
std::optional<CameraResponse> camera_response(const MissionCamera* mission, double pixel_rad,
                                              const Detector& detector,
                                              const StatedResponse& stated,
                                              std::optional<double> zero_point_mag,
                                              Monitor& monitor);

/// An empty model for an empty path.
PhotometryModel stated_photometry(const std::filesystem::path& file);

}  // namespace cometnav::jobs
