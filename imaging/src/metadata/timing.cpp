#include "metadata/timing.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

/// Clearing and reading a detector may add this much between the start and the stop.
constexpr double usual_overhead_s = 1;

/// The last digit that the two times seem to have been printed to.
double time_resolution_s(double span_s) {
  for (const double step_s : {1.0, 0.1, 0.01}) {
    if (std::abs(std::remainder(span_s, step_s)) < 1e-5) return step_s;
  }
  return 2e-3;
}

void check_exposure(double exposure_s, double span_s, Frame& frame) {
  const double tolerance_s = time_resolution_s(span_s) + 0.01 * span_s;
  const bool is_too_long = exposure_s > span_s + tolerance_s;
  if (!is_too_long && exposure_s >= span_s - tolerance_s - usual_overhead_s) return;
  const std::string clash =
      fmt::format("its exposure of {:.6g} s contradicts the {:.6g} s from its start to its stop",
                  exposure_s, span_s);
  for (const UnitSize unit : {UnitSize{"ms", 1e-3}, {"microseconds", 1e-6}, {"minutes", 60}}) {
    if (std::abs(exposure_s * unit.si - span_s) > tolerance_s || exposure_s * unit.si < span_s / 20)
      continue;
    frame.exposure_s = exposure_s * unit.si;
    frame.warnings.push_back(fmt::format("{}, so it is taken to be in {}", clash, unit.spelling));
    return;
  }
  if (is_too_long) {
    frame.exposure_s.reset();
    frame.warnings.push_back(clash + ", so it is left out");
  } else if (!frame.time) {
    frame.warnings.push_back(
        fmt::format("{}, so its time may be {:.3g} s off", clash, (span_s - exposure_s) / 2));
  }
}

}  // namespace

Timing timing_of(const Frame& frame) {
  const MissionEntry* entry = entry_of(frame);
  return entry != nullptr ? entry->timing : Timing{};
}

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

void settle_times(const StatedTimes& times, Frame& frame) {
  const auto& [start, stop, middle] = times;
  const bool has_span = start && stop && *stop > *start;
  if (start || stop || middle) frame.time = middle;
  if (has_span && frame.exposure_s) check_exposure(*frame.exposure_s, *stop - *start, frame);
  if (frame.time) return;

  const double half_s = frame.exposure_s.value_or(0) / 2;
  const bool counts_back = timing_of(frame).starts_late && frame.exposure_s;
  if (has_span && !counts_back) {
    frame.time = *start + (*stop - *start) / 2;
    return;
  }
  if (half_s > 1e9) throw InputError(frame.file, "its exposure is longer than 60 years");
  if (stop && (counts_back || !start)) {
    frame.time = *stop - half_s;
  } else if (start) {
    frame.time = *start + half_s;
  }
  if (frame.time && !frame.exposure_s)
    frame.warnings.emplace_back("the exposure is unknown, so the time is not that of its middle");
}

}  // namespace cometnav::imaging
