#include "cometnav/odcore/process.hpp"

#include <cmath>

namespace cometnav {

Process::Step Process::step(std::size_t batch, double interval_s) const {
  if (batch == 0) return {};
  const double memory = correlation_s > 0 ? std::exp(-interval_s / correlation_s) : 0;
  const double noise =
      correlation_s > 0 ? std::sqrt(-std::expm1(-2 * interval_s / correlation_s)) : 1;
  if (kind == Kind::exponential) return {.previous = memory, .noise = noise};
  // p[k] - p[k - 1] = memory (p[k - 1] - p[k - 2]) + noise, where p[-1] = 0.
  return {.previous = 1 + memory, .second_previous = batch > 1 ? -memory : 0, .noise = noise};
}

}  // namespace cometnav
