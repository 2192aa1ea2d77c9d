// Pixel loops at the full width of the processor that runs them, in a program that is built for any
// x86-64. Results may differ between processors by rounding.
#pragma once

namespace cometnav::internal {

#if defined(__x86_64__) && !defined(__AVX2__)
template <typename Loops>
[[gnu::target("avx2,fma"), gnu::flatten]] auto compiled_for_avx2(const Loops& loops) {
  const Loops own = loops;  // NOLINT(performance-*): no store can change what a copy captured
  return own();
}
#endif

/// Calls `loops`, which should hold plain loops: Eigen fixes its own width when it is compiled.
template <typename Loops>
auto with_wide_vectors(const Loops& loops) {
#if defined(__x86_64__) && !defined(__AVX2__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return compiled_for_avx2(loops);
#endif
  return loops();
}

}  // namespace cometnav::internal
