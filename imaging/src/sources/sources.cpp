#include "cometnav/imaging/sources.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
namespace {

void require_source_option(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(
      fmt::format("source option {} is {}; expected {} to {}", name, value, least, most));
}

}  // namespace

void validate(const SourceOptions& options) {
  require_source_option("threshold_sigmas", options.threshold_sigmas, 0.5, 1e9);
  require_source_option("background_cell_px", options.background_cell_px, 8, 1024);
  require_source_option("gain_e_per_dn", options.gain_e_per_dn.value_or(1), 1e-9, 1e30);
  require_source_option("aperture_px", options.aperture_px.value_or(1), 1, 32);
  require_source_option("centroid_floor_px", options.centroid_floor_px, 0, 100);
  require_source_option("min_pixels", options.min_pixels, 1, options.max_pixels);
  require_source_option("min_width_px", options.min_width_px, 0, INFINITY);
  require_source_option("max_stretch", options.max_stretch, 1, INFINITY);
  require_source_option("min_signal_dn", options.min_signal_dn, 0, INFINITY);
  require_source_option("max_sources", static_cast<double>(options.max_sources), 1, 1e7);
}

SourceList find_sources(const Frame& frame, const SourceOptions& options) {
  SourceOptions completed = options;
  if (!completed.gain_e_per_dn) completed.gain_e_per_dn = frame.detector.gain_e_per_dn;
  validate(completed);
  SourceFinder finder(frame.pixels.width(), frame.pixels.height(), completed);
  const std::optional<SourceSummary> summary = finder.find(frame.pixels.view(), frame.mask.view());
  if (!summary) throw InputError(frame.file, "its mask is not the size of its pixels");
  return {*summary, {finder.sources().begin(), finder.sources().end()}};
}

std::optional<double> source_magnitude(const Source& source, const Frame& frame) {
  const std::optional<MagnitudeCurve>& curve = frame.detector.magnitude_curve;
  const double exposure_s = frame.exposure_s.value_or(0);
  if (!curve || exposure_s <= 0 || source.signal_dn <= 0) return std::nullopt;
  return curve->zero_point + curve->slope * std::log10(source.signal_dn / exposure_s);
}

}  // namespace cometnav
