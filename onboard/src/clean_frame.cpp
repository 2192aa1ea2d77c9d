#include "clean_frame.hpp"

#include <algorithm>

namespace cometnav::onboard {

void CleanFrame::load(ImageView<const std::uint16_t> raw, const CameraResponse& response,
                      bool repair) {
  // A line at a time, while it is in the cache.
  for (int line = 0; line < raw.height; ++line) {
    const ImageView<float> values = pixels.view().window(0, line, raw.width, 1);
    const MaskView flags = mask.view().window(0, line, raw.width, 1);
    std::copy_n(raw.row(line), raw.width, values.data);
    std::fill_n(flags.data, raw.width, 0);
    flag_saturated(values, static_cast<float>(response.saturation_dn), flags);
    if (response.background_dn > 0) flag_lost_lines(values, flags);
    subtract_bias(values, flags, static_cast<float>(response.background_dn));
  }
  if (repair)
    repair_spikes(pixels.view(), mask.view(), {static_cast<float>(response.noise_dn)}, {}, line_);
}

}  // namespace cometnav::onboard
