#pragma once

#include "plain_threads.hpp"

namespace tbb {

template <typename Range, typename Value, typename Add, typename Join>
Value parallel_deterministic_reduce(const Range& range, const Value& zero, const Add& add,
                                    const Join& join) {
  const auto grains = cometnav::test::grains_of(range);
  std::vector<Value> parts(grains.size(), zero);
  cometnav::test::run_on_plain_threads(grains.size(),
                                       [&](std::size_t k) { parts[k] = add(grains[k], zero); });
  Value sum = zero;
  for (const Value& part : parts) sum = join(sum, part);
  return sum;
}

}  // namespace tbb
