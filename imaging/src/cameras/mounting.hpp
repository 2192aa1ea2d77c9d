// Fits the model of a whole instrument to the part of it that a frame holds.
#pragma once

#include "cometnav/imaging/frame.hpp"

namespace cometnav::imaging {

/// Whether the frame's pixels, read out so, lie within a detector of the camera's size.
bool lies_on_detector(const Frame& frame, const Readout& readout, const Camera& whole);

/// The camera of the frame's pixels. Throws if their place on the detector is unknown or off it.
Camera camera_of_readout(const Frame& frame, const Camera& whole);

/// Flags what the frame's detector shows to be saturated or lost.
void flag_detector_limits(Frame& frame);

/// Keeps `value` unless `stated` has one.
template <typename Value>
void override_with(std::optional<Value>& value, const std::optional<Value>& stated) {
  if (stated) value = stated;
}

}  // namespace cometnav::imaging
