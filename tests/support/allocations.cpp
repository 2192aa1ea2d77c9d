#include "support/allocations.hpp"

#include <cstdlib>

namespace {

thread_local std::size_t allocation_count = 0;

}  // namespace

// NOLINTBEGIN: these are the C library's own names
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);

void* malloc(std::size_t bytes) noexcept {
  ++allocation_count;
  return __libc_malloc(bytes);
}

void* calloc(std::size_t count, std::size_t bytes) noexcept {
  ++allocation_count;
  return __libc_calloc(count, bytes);
}

void* realloc(void* block, std::size_t bytes) noexcept {
  ++allocation_count;
  return __libc_realloc(block, bytes);
}
}
// NOLINTEND

std::size_t cometnav::test::allocations_so_far() {
  return allocation_count;
}
