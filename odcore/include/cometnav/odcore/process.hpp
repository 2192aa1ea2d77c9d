// Random processes in batches, as sequential equations (Godard et al. 2017, section 2.8). Each
// value follows from the two before it and a fresh error w of unit variance:
//
//   p[k] = previous p[k - 1] + second_previous p[k - 2] + noise sigma w.
//
// Part of cometnav::odcore_kernels.
#pragma once

#include <cstddef>

namespace cometnav {

struct Process {
  enum class Kind {
    /// Of steady variance sigma^2, correlated as exp(-interval / correlation_s); white if that is
    /// 0.
    exponential,
    /// The running sum of such a process: a random walk, whose steps may be correlated.
    walk,
  };
  Kind kind = Kind::exponential;
  double correlation_s = 0;

  struct Step {
    double previous = 0;
    double second_previous = 0;
    double noise = 1;
  };
  /// For the batch of this index, which starts `interval_s` after the one before.
  Step step(std::size_t batch, double interval_s) const;
};

}  // namespace cometnav
