// The steps of clean_frame, on pixels that the caller owns. All views of a call have one size.
// Missing pixels stay zero. Part of cometnav::imaging_kernels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/image.hpp"

namespace cometnav {

using MaskView = ImageView<std::uint8_t>;
using ConstMaskView = ImageView<const std::uint8_t>;

void flag_saturated(ImageView<const float> pixels, float saturation_dn, MaskView mask);

/// Flags whole lines of zeros, and runs of 16 or more: under a bias, only lost data reads so.
void flag_lost_lines(ImageView<const float> pixels, MaskView mask);

std::size_t count_flagged(ConstMaskView mask, std::uint8_t flag);

void subtract_bias(ImageView<float> pixels, ConstMaskView mask, float bias_dn);

/// Another exposure of the same pixels; its signal is scale (value - bias_dn).
struct CalibrationView {
  ImageView<const float> pixels;
  ConstMaskView mask;
  float bias_dn = 0;
  float scale = 1;
};

/// A pixel that the dark lacks becomes missing.
void subtract_dark(ImageView<float> pixels, MaskView mask, const CalibrationView& dark);

/// A pixel that the flat lacks, or where its signal is under 0.05, becomes missing.
void divide_by_flat(ImageView<float> pixels, MaskView mask, const CalibrationView& flat);

/// Inverts measured = true + ratio (sum of true over the source lines), where `ratio`, under 1, is
/// the time to shift one line over the exposure. `workspace` holds a value a column.
void remove_smear(ImageView<float> pixels, ConstMaskView mask, double ratio, SmearSource source,
                  std::span<double> workspace);

/// The noise of the smoothest parts of the image, from differences along its lines.
float measure_noise_floor(ImageView<const float> pixels, ConstMaskView mask);

struct NoiseModel {
  float floor_dn = 0;
  float dn_per_electron = 0;  ///< Zero leaves out shot noise.
};

/// A spike is a pixel, alone or in a thin track, that passes all three tests.
struct SpikeOptions {
  float sigmas = 5;          ///< It tops the pixels two steps away by this many sigmas of noise,
  float texture_factor = 3;  ///< plus this many times their own spread,
  float blur_limit = 0.08F;  ///< and at most this part of it spills sideways, as light would.
};

/// Flags spikes as repaired and fills them from their neighbours. Returns how many there were.
/// `workspace` holds a value a column.
std::size_t repair_spikes(ImageView<float> pixels, MaskView mask, const NoiseModel& noise,
                          const SpikeOptions& options, std::span<float> workspace);

}  // namespace cometnav
