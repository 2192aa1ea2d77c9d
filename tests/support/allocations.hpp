#pragma once

#include <cstddef>

namespace cometnav::test {

/// How many times this thread has called malloc, calloc or realloc; `new` and Eigen go through
/// them. Add support/allocations.cpp to the test's sources. It needs glibc.
std::size_t allocations_so_far();

}  // namespace cometnav::test
