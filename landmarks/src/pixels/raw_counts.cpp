#include "cometnav/internal/raw_counts.hpp"

#include <algorithm>
#include <cmath>

#include "pixels/tone_curve.hpp"

namespace cometnav::internal {

RawCounts raw_counts_of(Frame frame, double gamma) {
  constexpr float white_dn = 4000;
  constexpr float most_dn = UINT16_MAX;
  RawCounts raw{Image<std::uint16_t>(frame.pixels.width(), frame.pixels.height())};
  float scale = 1;
  if (const Detector& detector = frame.detector; is_linear(frame)) {
    raw.response.background_dn = detector.bias_dn.value_or(0);
    raw.response.noise_dn = detector.read_noise_dn.value_or(raw.response.noise_dn);
    raw.response.saturation_dn =
        std::min<double>(detector.saturation_dn.value_or(most_dn), most_dn);
  } else {
    undo_gamma(frame, gamma);
    float white = 0;
    for (const float value : frame.pixels.pixels())
      white = std::isfinite(value) ? std::max(white, value) : white;
    scale = white > 0 ? white_dn / white : 0;
    raw.response.background_dn = 0;
    raw.response.noise_dn = white_dn / 255;  // a step of an 8-bit picture
  }
  std::ranges::transform(frame.pixels.pixels(), raw.pixels.pixels().begin(), [&](float value) {
    return static_cast<std::uint16_t>(
        std::isfinite(value) ? std::lround(std::clamp(scale * value, 0.0F, most_dn)) : 0);
  });
  return raw;
}

}  // namespace cometnav::internal
