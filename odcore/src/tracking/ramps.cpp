#include "tracking/ramps.hpp"

#include <algorithm>

namespace cometnav {
inline namespace odcore {

double ramped_frequency_hz(std::span<const Ramp> ramps, const Epoch& time) {
  const auto after = std::ranges::upper_bound(ramps, time, {}, &Ramp::start);
  if (after == ramps.begin()) return after->frequency_hz;
  return after[-1].frequency_hz + after[-1].rate_hz_s * (time - after[-1].start);
}

// Summed as departures from the first frequency, which keeps the digits.
double mean_frequency_hz(std::span<const Ramp> ramps, const Epoch& from, const Epoch& to) {
  const double first_hz = ramped_frequency_hz(ramps, from);
  if (!(to > from)) return first_hz;
  double cycles = 0;
  auto next = std::ranges::upper_bound(ramps, from, {}, &Ramp::start);
  for (Epoch begin = from;; ++next) {
    const Epoch end = next == ramps.end() ? to : std::min(to, next->start);
    cycles += (end - begin) * (ramped_frequency_hz(ramps, begin + (end - begin) / 2) - first_hz);
    if (end == to) return first_hz + cycles / (to - from);
    begin = end;
  }
}

}  // namespace odcore
}  // namespace cometnav
