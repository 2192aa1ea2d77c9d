// Order statistics. All is inline and allocates nothing, so kernels may use it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>

namespace cometnav::internal {

/// A Gaussian's sigma over the median of its absolute deviations.
inline constexpr double sigma_per_median_size = 1.4826;
/// The median of chi-squared with two degrees of freedom: 2 ln 2.
inline constexpr double median_chi2_of_a_pair = 1.386;

/// The value that this share of the others lie below. Reorders `values`, which must not be empty.
template <typename Range>
auto quantile(Range&& values, double share) {
  const auto count = std::ssize(values);
  const auto rank = static_cast<std::ptrdiff_t>(share * static_cast<double>(count));
  const auto chosen = std::begin(values) + std::min<std::ptrdiff_t>(rank, count - 1);
  std::nth_element(std::begin(values), chosen, std::end(values));
  return *chosen;
}

/// Of an even count, the upper of the middle two.
template <typename Range>
auto median(Range&& values) {
  return quantile(values, 0.5);
}

}  // namespace cometnav::internal
