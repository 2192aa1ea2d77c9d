#pragma once

#include "cometnav/imaging/star_calibration.hpp"

namespace cometnav::imaging {

/// Sets the magnitude curve and its scatter, if three or more of the stars have a signal.
void fit_magnitude_curve(CameraCalibration& calibration);

}  // namespace cometnav::imaging
