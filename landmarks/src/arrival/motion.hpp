// From frames to a spin, poses and points.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cometnav/landmarks/characterisation.hpp"

#include "arrival/spin_model.hpp"

namespace cometnav {
inline namespace landmarks {

/// A BodyMotion, with what the later steps need of its making.
struct MotionFit {
  BodyMotion motion;
  /// Those that could be read, in order of time. The model refers to them, and a move keeps that.
  std::vector<ArrivalFrame> frames;
  std::optional<SpinModel> model;   ///< In the network's body frame.
  std::vector<std::size_t> placed;  ///< Which of `frames` each frame of the network is.
};

MotionFit fit_motion(const CharacterisationJob& job, const CharacterisationOptions& options);

}  // namespace landmarks
}  // namespace cometnav
