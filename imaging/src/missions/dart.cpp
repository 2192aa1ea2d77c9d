// DART's DRACO. Its headers name the values that stand for no data, and for saturation.
#include <algorithm>

#include "cometnav/internal/text.hpp"

#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

void flag_coded_pixels(const FitsHeader& header, const char* key, std::uint8_t flag, Frame& frame) {
  const std::optional<double> code = internal::parse_number(header.text(key));
  if (!code || !(std::abs(*code) < 1e38)) return;
  const std::span<float> pixels = frame.pixels.pixels();
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    if (pixels[k] != static_cast<float>(*code)) continue;
    pixels[k] = 0;
    frame.mask.pixels()[k] = flag;
  }
}

void read_draco_header(const FitsHeader& header, Frame& frame) {
  for (const char* key : {"MISPXVAL", "PXOUTWIN", "BADMASKV"})
    flag_coded_pixels(header, key, pixel_flag::missing, frame);
  flag_coded_pixels(header, "SATPXVAL", pixel_flag::saturated, frame);
  // A saturated pixel is at least as bright as any other.
  const std::span<float> pixels = frame.pixels.pixels();
  const float brightest = std::ranges::max(pixels);
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    if (frame.mask.pixels()[k] == pixel_flag::saturated) pixels[k] = brightest;
  }
}

}  // namespace

std::vector<MissionEntry> dart_cameras() {
  MissionEntry entry{{"dart-draco", "DART", 0, "DART_DRACO_2X2"}};
  entry.signs = {.names = {"DRACO"}, .hosts = {"DART", "DOUBLE ASTEROID REDIRECTION TEST"}};
  entry.timing.middle_key = "COR_UTC";
  entry.read_header = read_draco_header;
  return {entry};
}

}  // namespace cometnav::imaging
