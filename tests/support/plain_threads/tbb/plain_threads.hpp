// ThreadSanitizer cannot see the synchronisation inside Debian's oneTBB, and would call every loop
// a race. In the tsan preset this folder hides oneTBB's loops behind ones on std::thread.
#pragma once

#include <cstddef>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace cometnav::test {

inline thread_local int parallel_depth = 0;

/// Neighbouring items go to different threads, and nothing orders them, so any race among them
/// shows. It ignores limits on threads.
template <typename Item>
void run_on_plain_threads(std::size_t count, const Item& item) {
  constexpr std::size_t threads = 3;
  if (parallel_depth == 2 || count == 1) {
    for (std::size_t k = 0; k < count; ++k) item(k);
    return;
  }
  std::vector<std::exception_ptr> errors(threads);
  {
    std::vector<std::jthread> running;
    for (std::size_t first = 0; first < threads && first < count; ++first) {
      running.emplace_back([&, first, depth = parallel_depth + 1] {
        parallel_depth = depth;
        try {
          for (std::size_t k = first; k < count; k += threads) item(k);
        } catch (...) {
          errors[first] = std::current_exception();
        }
      });
    }
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

/// The parts that oneTBB would make of a range at most, in order.
template <typename Range>
std::vector<Range> grains_of(const Range& range) {
  std::vector<Range> grains;
  for (auto first = range.begin(); first < range.end(); first = grains.back().end()) {
    const auto size = static_cast<decltype(first)>(range.grainsize());
    grains.emplace_back(first, range.end() - first > size ? first + size : range.end());
  }
  return grains;
}

}  // namespace cometnav::test
