#pragma once

#include <concepts>

#include <tbb/blocked_range.h>
#include <tbb/partitioner.h>

#include "plain_threads.hpp"

namespace tbb {

template <std::integral Index, typename Body>
void parallel_for(Index first, Index end, Index step, const Body& body) {
  cometnav::test::run_on_plain_threads(
      end > first ? (end - first - 1) / step + 1 : 0,
      [&](std::size_t k) { body(static_cast<Index>(first + k * step)); });
}

template <std::integral Index, typename Body>
void parallel_for(Index first, Index end, const Body& body) {
  parallel_for(first, end, Index{1}, body);
}

template <typename Index, typename Body, typename... Partitioner>
void parallel_for(const blocked_range<Index>& range, const Body& body, const Partitioner&...) {
  const auto grains = cometnav::test::grains_of(range);
  cometnav::test::run_on_plain_threads(grains.size(), [&](std::size_t k) { body(grains[k]); });
}

}  // namespace tbb
