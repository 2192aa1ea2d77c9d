// NAIF's spkdiff and frmdiff, as a second reader of the same kernels.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace cometnav::bench {

using KernelFiles = std::vector<std::filesystem::path>;

bool has_naif_programs();

/// Evenly spaced times, in TDB seconds from test::start_et.
struct SampleTimes {
  double from_s = 0;
  double to_s = 0;
  int count = 0;
};

/// The largest between the two readers: in metres and m/s, or in radians and rad/s.
struct Disagreement {
  double value = 0;
  double rate = 0;
};

/// Of body -5 from the Sun.
Disagreement compare_states(const KernelFiles& files, const SampleTimes& times);
/// Of a frame from J2000.
Disagreement compare_rotations(const KernelFiles& files, std::string_view frame,
                               const SampleTimes& times);

}  // namespace cometnav::bench
