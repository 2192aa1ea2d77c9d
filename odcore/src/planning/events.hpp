#pragma once

#include <vector>

#include "planning/nominal_path.hpp"

namespace cometnav {
inline namespace odcore {

/// In the order of time, and without their sigmas.
std::vector<OrbitEvent> events_along(const NominalPath& path, const Departure& from,
                                     const BodySurface& surface);

inline double radial_speed_m_s(const PathSample& sample) {
  return sample.state.position_m.normalized().dot(sample.state.velocity_m_s);
}

}  // namespace odcore
}  // namespace cometnav
