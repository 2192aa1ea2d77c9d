#pragma once

#include "cometnav/astro/kernels.hpp"
#include "cometnav/imaging/frame_reader.hpp"

namespace cometnav::imaging {

/// A frame's camera from a SPICE instrument kernel.
class KernelCamera {
 public:
  /// If `is_asked_for`, it replaces a frame's own camera, and must be there.
  KernelCamera(Kernels kernels, FrameKernels names, bool is_asked_for);

  /// Of the whole detector. Adds warnings to the frame. Throws InputError.
  std::optional<CameraModel> camera_for(Frame& frame) const;

 private:
  std::optional<int> instrument_of(const Frame& frame) const;
  bool is_mirrored(Frame& frame) const;

  Kernels kernels_;
  FrameKernels names_;
  bool is_asked_for_;
};

/// The id of an instrument, given as that, or as the name of a body or of a frame.
std::optional<int> find_instrument(const Kernels& kernels, const std::string& name);

}  // namespace cometnav::imaging
