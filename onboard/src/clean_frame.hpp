// The latest frame, less its bias, with what is lost, saturated or repaired flagged.
#pragma once

#include <vector>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav::onboard {

class CleanFrame {
 public:
  CleanFrame(int width, int height) : pixels(width, height), mask(width, height), line_(width) {}

  /// A point source may be as sharp as a cosmic ray, so spikes are repaired only if asked.
  void load(ImageView<const std::uint16_t> raw, const CameraResponse& response, bool repair);

  Image<float> pixels;
  Image<std::uint8_t> mask;

 private:
  std::vector<float> line_;
};

}  // namespace cometnav::onboard
