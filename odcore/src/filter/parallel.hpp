// Loops for oneTBB whose pieces do not depend on the number of threads.
#pragma once

#include <algorithm>
#include <functional>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// Calls body(k) for each k below `count`, in parallel.
void for_each_index(Eigen::Index count, const std::function<void(Eigen::Index)>& body);

/// Calls body(first, size) for consecutive slices of at most `most`, in parallel.
inline void for_each_slice(Eigen::Index count, Eigen::Index most,
                           const std::function<void(Eigen::Index, Eigen::Index)>& body) {
  for_each_index((count + most - 1) / most,
                 [&](Eigen::Index k) { body(k * most, std::min(most, count - k * most)); });
}

}  // namespace odcore
}  // namespace cometnav
