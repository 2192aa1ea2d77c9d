#pragma once

#include "cometnav/astro/kernels.hpp"
#include "cometnav/imaging/frame_reader.hpp"

namespace cometnav::imaging {

/// A frame's geometry from SPICE kernels.
class KernelGeometry {
 public:
  /// Throws InputError for an unknown name.
  KernelGeometry(Kernels kernels, FrameKernels options);

  /// Replaces what the kernels have at the frame's time, and warns of what they lack. Throws
  /// InputError if they have nothing, unless they gave its camera.
  void apply(Frame& frame, bool gave_camera) const;

 private:
  Eigen::Matrix3d pointing(const Frame& frame, const Epoch& time) const;

  FrameKernels options_;
  Kernels kernels_;
};

}  // namespace cometnav::imaging
