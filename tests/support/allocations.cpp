#include "support/allocations.hpp"

#include <cerrno>
#include <cstdlib>

#include "support/sanitizers.hpp"

namespace {

thread_local std::size_t allocation_count = 0;

}  // namespace

// NOLINTBEGIN: these are the C library's and the sanitizers' own names
extern "C" {
#if COMETNAV_SANITIZED

// A sanitizer owns malloc, and calls this. ThreadSanitizer 14 does not for the aligned kinds.
void __sanitizer_malloc_hook(const volatile void*, std::size_t) {
  ++allocation_count;
}

#else

void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);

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

void* memalign(std::size_t alignment, std::size_t bytes) noexcept {
  ++allocation_count;
  return __libc_memalign(alignment, bytes);
}

void* aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  return memalign(alignment, bytes);
}

int posix_memalign(void** block, std::size_t alignment, std::size_t bytes) noexcept {
  if (alignment < sizeof(void*) || (alignment & (alignment - 1)) != 0) return EINVAL;
  void* const made = memalign(alignment, bytes);
  if (made == nullptr) return ENOMEM;
  *block = made;
  return 0;
}

#endif
}
// NOLINTEND

std::size_t cometnav::test::allocations_so_far() {
  return allocation_count;
}
