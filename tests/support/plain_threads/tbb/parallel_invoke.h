#pragma once

#include "plain_threads.hpp"

namespace tbb {

template <typename First, typename Second>
void parallel_invoke(const First& first, const Second& second) {
  cometnav::test::run_on_plain_threads(2, [&](std::size_t k) { k == 0 ? first() : second(); });
}

}  // namespace tbb
