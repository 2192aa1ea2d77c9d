// Takes the detector's marks out of a frame, in this order: bias, dark, charge-transfer smear,
// flat, colour mosaic, then hot pixels and cosmic rays. A step whose inputs are not known is left
// out.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/imaging/frame.hpp"

namespace cometnav {

struct CleaningOptions {
  std::optional<double> bias_dn;  ///< Replaces the detector's.
  /// A raw exposure of nothing, bias included. What it has above the bias is scaled to the frame's
  /// exposure where both exposures are known.
  std::shared_ptr<const Frame> dark;
  /// An exposure of an even field, at any scale. Its own bias is taken off if it has a known one.
  std::shared_ptr<const Frame> flat;
  bool remove_smear = true;
  /// Turn this off to measure stars with a camera that puts most of a star into one pixel.
  bool repair_spikes = true;
  SpikeOptions spikes;
  /// For a frame under 2 x 2 colour filters whose file does not say so.
  bool is_colour_mosaic = false;
};

struct CleaningSummary {
  std::optional<double> bias_dn;  ///< What was taken off.
  bool dark_subtracted = false;
  bool smear_removed = false;
  bool flat_divided = false;
  double noise_dn = 0;  ///< Of the darkest parts: the detector's if known, or else as measured.
  std::size_t missing_pixels = 0;
  std::size_t saturated_pixels = 0;
  std::size_t repaired_pixels = 0;
  bool mosaic_levelled = false;
};

/// Cleans in place, and updates the mask and the detector (whose bias becomes zero). Throws
/// InputError, before any change, if the dark or the flat does not fit the frame.
CleaningSummary clean_frame(Frame& frame, const CleaningOptions& options = {});

}  // namespace cometnav
