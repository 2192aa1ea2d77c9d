// `fit camera` with a body: landmarks in the place of stars.
#pragma once

#include <functional>
#include <optional>

#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/mission.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// `nominal_of` gives the camera that frames of a mission were read with, if that is known.
Result fit_camera_to_landmarks(
    const Arguments& arguments, int degree,
    const std::function<std::optional<CameraModel>(const MissionCamera*)>& nominal_of,
    Console& console);

}  // namespace cometnav::cli
