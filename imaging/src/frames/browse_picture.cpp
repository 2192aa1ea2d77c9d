#include "frames/browse_picture.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

template <typename Pixel>
Image<Pixel> in_stored_order(const Image<Pixel>& shown, DisplayDirection display) {
  Image<Pixel> stored(shown.width(), shown.height());
  for (int line = 0; line < shown.height(); ++line) {
    for (int sample = 0; sample < shown.width(); ++sample) {
      stored(sample, line) =
          shown(display.first_sample_at_right ? shown.width() - 1 - sample : sample,
                display.first_line_at_bottom ? shown.height() - 1 - line : line);
    }
  }
  return stored;
}

}  // namespace

void take_browse_picture(const Frame& picture, Frame& frame) {
  const int binning = frame.width() / picture.width();
  if (binning * picture.width() != frame.width() || binning * picture.height() != frame.height()) {
    throw InputError(frame.file,
                     fmt::format("{}, and the {} x {} pixels of {} are not its {} x {}, nor binned "
                                 "from them",
                                 frame.warnings.front(), picture.width(), picture.height(),
                                 picture.file.filename().string(), frame.width(), frame.height()));
  }
  const MissionEntry* entry = entry_of(frame);
  if (entry != nullptr && entry->browse_display) frame.display = *entry->browse_display;
  frame.pixels = in_stored_order(picture.pixels, frame.display);
  frame.mask = in_stored_order(picture.mask, frame.display);
  frame.detector = picture.detector;
  frame.is_colour_mosaic = false;
  if (frame.camera) frame.camera = frame.camera->binned(binning);
  if (frame.readout) frame.readout->binning *= binning;
  frame.warnings.front() =
      "its pixels are those of its browse picture, which may be stretched or turned";
}

}  // namespace cometnav::imaging
