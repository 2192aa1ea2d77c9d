#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"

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
    const double exposure_s = exposure->quantity(duration_units);
    if (exposure_s < 0) exposure->reject(fmt::format("found {} s, expected 0 or more", exposure_s));
    frame.exposure_s = exposure_s;
  } catch (const InputError& error) {
    frame.warnings.push_back(fmt::format("the exposure is left out: {}", error.what()));
  }
}

}  // namespace

std::optional<Epoch> read_time(Frame& frame, std::string_view key, std::string_view text,
                               TimeScale scale) {
  if (text.empty()) return std::nullopt;
  std::string cause = internal::quoted_excerpt(text) + " has no time of day";
  try {
    if (text.find(':') != text.npos || text.starts_with("MJD ")) return Epoch::parse(text, scale);
  } catch (const InputError& error) {
    cause = error.what();
  }
  frame.warnings.push_back(fmt::format("{} is left out: {}", key, cause));
  return std::nullopt;
}

void set_mid_time(Frame& frame, const std::optional<Epoch>& start,
                  const std::optional<Epoch>& stop) {
  const double half_s = frame.exposure_s.value_or(0) / 2;
  if (start && stop && *stop > *start) {
    frame.time = *start + (*stop - *start) / 2;
  } else if (start || stop) {
    if (half_s > 1e9) throw InputError(frame.file, "its exposure is longer than 60 years");
    if (start) frame.time = *start + half_s;
    if (!start && stop) frame.time = *stop - half_s;
    if (!frame.exposure_s) {
      frame.warnings.emplace_back("the exposure is unknown, so the time is not that of its middle");
    }
  }
}

void describe_from_pds3(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  for (const char* key : {"instrument_name", "instrument_id"}) {
    if (const OdlStatement* name = label.search(key)) frame.instrument = name->text();
  }
  if (const OdlStatement* name = label.search("target_name")) frame.target = name->text();
  if (const OdlStatement* way = image.find("line_display_direction")) {
    frame.display.first_line_at_bottom = internal::equal_ignoring_case(way->text(), "up");
  }
  if (const OdlStatement* way = image.find("sample_display_direction")) {
    frame.display.first_sample_at_right = internal::equal_ignoring_case(way->text(), "left");
  }

  read_label_exposure(label, frame);
  const std::optional<Epoch> start = label_time(label, "START_TIME", frame);
  const std::optional<Epoch> stop = label_time(label, "STOP_TIME", frame);
  set_mid_time(frame, start, stop);
  // What instant IMAGE_TIME means differs by mission; NAVCAM's is the middle.
  if (!frame.time || internal::equal_ignoring_case(frame.instrument, "navcam")) {
    if (const auto stated = label_time(label, "IMAGE_TIME", frame)) frame.time = stated;
  }
  describe_observer(label, frame);
  describe_rosetta(label, image, frame);
}

}  // namespace cometnav::imaging
