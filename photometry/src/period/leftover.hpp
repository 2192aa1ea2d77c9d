// What a fit of one steady period leaves, beside the scatter of the samples and the variation.
#pragma once

#include "period/misfit.hpp"

namespace cometnav::period {

struct Leftover {
  double rms = 0;  ///< Without slow trends, which harm no period.
  double scatter = 0;
  double signal = 0;
  bool dense = false;  ///< Sparse samples cannot tell scatter from misfit.

  explicit Leftover(const Rival& steady);

  bool is_noise() const { return dense && rms < 1.25 * scatter; }
  bool is_worth_a_search() const { return rms > 0.1 * signal && !is_noise(); }
  /// The changing view alone leaves a few per cent in a good curve.
  bool is_a_misfit() const { return rms > 0.03 && rms > 0.3 * signal && rms > 3 * scatter; }
};

}  // namespace cometnav::period
