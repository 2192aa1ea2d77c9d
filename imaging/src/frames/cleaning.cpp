#include "cometnav/imaging/cleaning.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "cameras/mounting.hpp"
#include "frames/colour_mosaic.hpp"

namespace cometnav {
namespace {

/// The pixels of a dark or flat that lie under the frame's.
CalibrationView part_under(const Frame& frame, const Frame& reference) {
  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  const bool same_size = reference.pixels.width() == width && reference.pixels.height() == height;
  if (same_size && (!frame.readout || !reference.readout)) {
    return {reference.pixels.view(), reference.mask.view()};
  }
  const Readout own = frame.readout.value_or(Readout{});
  const Readout other = reference.readout.value_or(Readout{});
  const int samples = own.first_sample - other.first_sample;
  const int lines = own.first_line - other.first_line;
  const int binning = own.binning;
  if (!frame.readout || other.binning != binning || samples < 0 || lines < 0 ||
      samples % binning != 0 || lines % binning != 0 ||
      samples / binning + width > reference.pixels.width() ||
      lines / binning + height > reference.pixels.height()) {
    throw InputError(
        reference.file,
        fmt::format("its {} x {} pixels from ({}, {}), binned by {}, do not cover those "
                    "of {}: {} x {} from {}, binned by {}",
                    reference.pixels.width(), reference.pixels.height(), other.first_sample,
                    other.first_line, other.binning, frame.name, width, height,
                    frame.readout ? fmt::format("({}, {})", own.first_sample, own.first_line)
                                  : "an unknown place",
                    binning));
  }
  return {reference.pixels.view().window(samples / binning, lines / binning, width, height),
          reference.mask.view().window(samples / binning, lines / binning, width, height)};
}

CalibrationView dark_for(const Frame& frame, const Frame& dark, std::optional<double> bias_dn) {
  CalibrationView view = part_under(frame, dark);
  view.bias_dn = static_cast<float>(bias_dn.value_or(0));
  // A dark of no exposure is a bias frame, which is not to be scaled.
  if (!frame.exposure_s || !dark.exposure_s || *dark.exposure_s == 0) return view;
  const double ratio = *frame.exposure_s / *dark.exposure_s;
  if (bias_dn) {
    view.scale = static_cast<float>(ratio);
  } else if (std::abs(ratio - 1) > 0.01) {
    throw InputError(dark.file, fmt::format("its exposure is {} s and that of {} is {} s; scaling "
                                            "it needs the bias (`bias_dn`)",
                                            *dark.exposure_s, frame.name, *frame.exposure_s));
  }
  return view;
}

/// Scaled by the mean of the whole flat, so that all windows get the same gain.
CalibrationView flat_for(const Frame& frame, const Frame& flat) {
  CalibrationView view = part_under(frame, flat);
  const std::span<const float> values = flat.pixels.pixels();
  const std::size_t present = values.size() - count_flagged(flat.mask.view(), pixel_flag::missing);
  const double bias_dn = flat.detector.bias_dn.value_or(0);
  const double mean =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(present) - bias_dn;
  if (!(mean > 0)) throw InputError(flat.file, "a flat must have a mean above its bias");
  view.bias_dn = static_cast<float>(bias_dn);
  view.scale = static_cast<float>(1 / mean);
  return view;
}

bool remove_frame_smear(Frame& frame) {
  Detector& detector = frame.detector;
  if (!detector.line_transfer_s) return false;
  const Readout readout = frame.readout.value_or(Readout{});
  const double shift_s = *detector.line_transfer_s * readout.binning;
  const double exposure_s = frame.exposure_s.value_or(0);
  if (exposure_s <= shift_s || !detector.bias_dn) {
    frame.warnings.emplace_back(
        "the smear stays: removing it needs the bias, and an exposure "
        "longer than the shift of a line");
    return false;
  }
  std::vector<double> workspace(frame.pixels.width());
  remove_smear(frame.pixels.view(), frame.mask.view(), shift_s / exposure_s, detector.smear_source,
               workspace);
  detector.line_transfer_s.reset();
  return true;
}

}  // namespace

CleaningSummary clean_frame(Frame& frame, const CleaningOptions& options) {
  Detector& detector = frame.detector;
  CleaningSummary summary;
  summary.bias_dn = options.bias_dn ? options.bias_dn : detector.bias_dn;
  std::optional<CalibrationView> dark;
  std::optional<CalibrationView> flat;
  if (options.dark) dark = dark_for(frame, *options.dark, summary.bias_dn);
  if (options.flat) flat = flat_for(frame, *options.flat);

  if (frame.mask.empty()) frame.mask = {frame.pixels.width(), frame.pixels.height()};
  const ImageView<float> pixels = frame.pixels.view();
  const MaskView mask = frame.mask.view();
  detector.bias_dn = summary.bias_dn;
  imaging::flag_detector_limits(frame);
  detector.saturation_dn.reset();  // from here on only the mask can tell

  if (summary.bias_dn) subtract_bias(pixels, mask, static_cast<float>(*summary.bias_dn));
  if (dark) subtract_dark(pixels, mask, *dark);
  if (summary.bias_dn || dark) detector.bias_dn = 0;
  summary.dark_subtracted = dark.has_value();
  summary.smear_removed = options.remove_smear && remove_frame_smear(frame);
  if (flat) divide_by_flat(pixels, mask, *flat);
  summary.flat_divided = flat.has_value();
  if (frame.is_colour_mosaic || options.is_colour_mosaic) {
    frame.is_colour_mosaic = true;
    imaging::level_colour_mosaic(frame);
    summary.mosaic_levelled = !frame.is_colour_mosaic;
  }

  summary.noise_dn =
      detector.read_noise_dn ? *detector.read_noise_dn : measure_noise_floor(pixels, mask);
  if (options.repair_spikes) {
    const double dn_per_electron = detector.gain_e_per_dn ? 1 / *detector.gain_e_per_dn : 0;
    const NoiseModel noise{static_cast<float>(summary.noise_dn),
                           static_cast<float>(dn_per_electron)};
    std::vector<float> workspace(pixels.width);
    summary.repaired_pixels = repair_spikes(pixels, mask, noise, options.spikes, workspace);
  }
  summary.missing_pixels = count_flagged(mask, pixel_flag::missing);
  summary.saturated_pixels = count_flagged(mask, pixel_flag::saturated);
  return summary;
}

}  // namespace cometnav
