// The options that say how a camera turns light into signal.
#pragma once

#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// --camera-constant, --cover and --gain.
std::vector<Parameter> response_parameters();

/// NAVCAM's response, unless a constant is given.
CameraResponse stated_response(const Arguments& arguments, Console& console);

/// The same, with the cover and gain of the frame's label where the options leave them open.
CameraResponse response_of_frame(const Arguments& arguments, const Frame& frame, Console& console);

/// The file of --photometry, or an empty model.
PhotometryModel stated_photometry(const Arguments& arguments);

}  // namespace cometnav::cli
