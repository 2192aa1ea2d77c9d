// The least-squares periodogram with several harmonics (Palmer 2009). The normal equations at
// every frequency are made of the same few trigonometric sums, which FFTs give all at once. It
// only proposes frequencies; the fits that judge them use the SRIF.
#pragma once

#include <cstddef>
#include <vector>

#include <Eigen/Core>

#include "cometnav/photometry/period.hpp"

namespace cometnav::period {

/// A term that is fitted along with the harmonics, such as one curve's offset. It is zero outside
/// the samples from `first` on that `values` covers.
struct NuisanceTerm {
  std::size_t first = 0;
  Eigen::VectorXd values;
};

struct PeriodogramInput {
  Eigen::VectorXd time_s;
  Eigen::VectorXd values;
  Eigen::VectorXd weights;
  /// Each either covers an earlier one's samples or has none in common with it.
  std::vector<NuisanceTerm> nuisance;
};

/// Row h - 1 has, for each frequency, the share that h harmonics explain of the variance that the
/// nuisance terms leave.
Eigen::MatrixXd nested_periodograms(PeriodogramInput input, const FrequencyGrid& grid,
                                    int harmonics);

}  // namespace cometnav::period
