#include "cameras/mounting.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/cleaning_kernels.hpp"

namespace cometnav::imaging {

bool lies_on_detector(const Frame& frame, const Readout& readout, const Camera& whole) {
  const std::int64_t binning = readout.binning;
  return binning >= 1 && readout.first_sample >= 0 && readout.first_line >= 0 &&
         readout.first_sample + binning * frame.width() <= whole.width &&
         readout.first_line + binning * frame.height() <= whole.height;
}

Camera camera_of_readout(const Frame& frame, const Camera& whole) {
  const int width = frame.width();
  const int height = frame.height();
  if (!frame.readout) {
    if (width == whole.width && height == whole.height) return whole;
    throw InputError(
        frame.file, fmt::format("the frame is {} x {} but the camera is {} x {}; if it is a window "
                                "or binned, give first_sample, first_line and binning in a "
                                "geometry table (`geometry`)",
                                width, height, whole.width, whole.height));
  }
  const auto [first_sample, first_line, binning] = *frame.readout;
  if (!lies_on_detector(frame, *frame.readout, whole)) {
    throw InputError(
        frame.file,
        fmt::format("{} x {} pixels binned by {} from ({}, {}) do not lie on the "
                    "camera's {} x {} detector",
                    width, height, binning, first_sample, first_line, whole.width, whole.height));
  }
  return whole.windowed(first_sample, first_line, width * binning, height * binning)
      .binned(binning);
}

void flag_detector_limits(Frame& frame) {
  const Detector& detector = frame.detector;
  if (detector.saturation_dn) {
    flag_saturated(frame.pixels.view(), static_cast<float>(*detector.saturation_dn),
                   frame.mask.view());
  }
  if (detector.bias_dn.value_or(0) > 0) flag_lost_lines(frame.pixels.view(), frame.mask.view());
}

}  // namespace cometnav::imaging
