// What both benchmarks of the flight loop need. It is also built against the last release.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include <malloc.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav::bench {

inline double heap_mb() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

struct RawShot {
  Shot shot;
  Image<std::uint16_t> pixels;
  FlightFrame frame;
};

/// With an attitude that is 5 mdeg off throughout, and 2 mdeg more in each frame.
inline std::vector<RawShot> raw_shots(const GeneratedComet& comet, std::span<const Shot> shots) {
  std::vector<RawShot> raws;
  raws.reserve(shots.size());
  for (const Shot& shot : shots) {
    Frame frame = comet.photograph(shot);
    spoil_geometry(frame, {0, radians(0.002)}, raws.size());
    spoil_geometry(frame, {0, radians(0.005)}, 1000);
    RawShot& raw = raws.emplace_back(RawShot{shot, {shot.camera.width, shot.camera.height}});
    std::ranges::copy(frame.pixels.pixels(), raw.pixels.pixels().begin());
    raw.frame = {shot.time, frame.exposure_s.value(), frame.geometry.camera_from_j2000.value(),
                 raw.pixels.view()};
  }
  return raws;
}

}  // namespace cometnav::bench
