#pragma once

#include <filesystem>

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

/// An empty model for an empty path.
PhotometryModel stated_photometry(const std::filesystem::path& file);

}  // namespace cometnav::jobs
