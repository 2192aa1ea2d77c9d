#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

std::optional<Epoch> label_time(const OdlBlock& label, std::string_view key, Frame& frame) {
  const OdlStatement* statement = label.search(internal::lower_case(key));
  return statement != nullptr ? read_time(frame, key, statement->text()) : std::nullopt;
}

void read_label_exposure(const OdlBlock& label, Frame& frame) {
  const OdlStatement* exposure = label.search("exposure_duration");
  if (exposure == nullptr) return;
  try {
    const double exposure_s = exposure->items[0].unit.empty()
                                  ? exposure->number() * timing_of(frame).bare_exposure_s
                                  : exposure->quantity(duration_units);
    if (exposure_s < 0) exposure->reject(fmt::format("found {} s, expected 0 or more", exposure_s));
    frame.exposure_s = exposure_s;
  } catch (const InputError& error) {
    frame.warnings.push_back(fmt::format("the exposure is left out: {}", error.what()));
  }
}

std::string label_text(const OdlBlock& label, std::string_view key) {
  const OdlStatement* statement = label.search(internal::lower_case(key));
  return statement != nullptr ? statement->text() : "";
}

void read_label_display(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  for (const OdlBlock* block : {&label, &image}) {  // the image's own has the last word
    if (const OdlStatement* way = block->find("line_display_direction"))
      frame.display.first_line_at_bottom = internal::equal_ignoring_case(way->text(), "up");
    if (const OdlStatement* way = block->find("sample_display_direction"))
      frame.display.first_sample_at_right = internal::equal_ignoring_case(way->text(), "left");
  }
}

void read_label_times(const OdlBlock& label, Frame& frame) {
  const std::string_view middle_key = timing_of(frame).middle_key;
  settle_times({label_time(label, "START_TIME", frame), label_time(label, "STOP_TIME", frame),
                middle_key.empty() ? std::nullopt : label_time(label, middle_key, frame)},
               frame);
  if (frame.time) return;
  // What instant this means differs by mission.
  frame.time = label_time(label, "IMAGE_TIME", frame);
  if (frame.time && frame.exposure_s.value_or(0) > 1)
    frame.warnings.emplace_back("IMAGE_TIME is taken to be the middle of the exposure");
}

}  // namespace

void describe_from_pds3(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  const MissionEntry* entry =
      recognise_mission([&label](const std::string& key) { return label_text(label, key); }, frame);
  for (const char* key : {"instrument_name", "instrument_id"}) {
    if (const OdlStatement* name = label.search(key)) frame.instrument = name->text();
  }
  if (const OdlStatement* name = label.search("target_name")) frame.target = name->text();
  if (internal::equal_ignoring_case(label_text(label, "bayer_mode"), "raw_bayer"))
    frame.is_colour_mosaic = true;
  read_label_display(label, image, frame);
  read_label_exposure(label, frame);
  read_label_times(label, frame);
  if (const auto boresight = rough_boresight(label)) frame.rough_boresight = boresight;
  describe_observer(label, frame);
  if (entry != nullptr && entry->points_by_boresight) frame.has_plate_solution = false;
  if (entry != nullptr && entry->read_label != nullptr) entry->read_label(label, image, frame);
}

}  // namespace cometnav::imaging
