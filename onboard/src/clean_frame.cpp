#include "clean_frame.hpp"

#include <algorithm>

namespace cometnav::onboard {

void CleanFrame::load(ImageView<const std::uint16_t> raw, const CameraResponse& response,
                      bool repair) {
  for (int line = 0; line < raw.height; ++line)
    std::copy_n(raw.row(line), raw.width, pixels.view().row(line));
  std::ranges::fill(mask.pixels(), 0);
  flag_saturated(pixels.view(), static_cast<float>(response.saturation_dn), mask.view());
  if (response.background_dn > 0) flag_lost_lines(pixels.view(), mask.view());
  subtract_bias(pixels.view(), mask.view(), static_cast<float>(response.background_dn));
  if (repair)
    repair_spikes(pixels.view(), mask.view(), {static_cast<float>(response.noise_dn)}, {}, line_);
}

}  // namespace cometnav::onboard
