// A rough orbit from the measurements alone, for an iteration to start from.
#pragma once

#include <optional>
#include <vector>

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

/// A position, measured or found from one image.
struct PositionFix {
  Epoch time;
  Eigen::Vector3d position_m;
};

/// In the order of time.
std::vector<PositionFix> fixes_in(const Arc& arc);

/// The state at `time` of a Keplerian orbit through the first fix and a later one.
std::optional<Trajectory::State> orbit_through(const std::vector<PositionFix>& fixes,
                                               double gm_m3_s2, const Epoch& time);

}  // namespace odcore
}  // namespace cometnav
