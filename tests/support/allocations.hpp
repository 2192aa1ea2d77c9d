#pragma once

#include <cstddef>

namespace cometnav::test {

/// How many times this thread has called malloc or one of its kin; `new` and Eigen go through them.
/// Add support/allocations.cpp to the test's sources. It needs glibc or a sanitizer.
std::size_t allocations_so_far();

}  // namespace cometnav::test
