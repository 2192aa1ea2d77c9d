// The true path of a far approach, found backwards from its end.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"

namespace cometnav {
inline namespace datasets {

struct ApproachState {
  Trajectory::State spacecraft;  ///< From the comet.
  Trajectory::State comet;       ///< From the Sun.
};

struct ApproachBurn {
  double time_s = 0;
  Eigen::Vector3d delta_v_m_s;
};

/// Times are seconds from the end, and so not above zero.
struct ApproachPath {
  std::map<double, ApproachState, std::greater<>> states;  ///< At a burn: after it.
  std::vector<ApproachBurn> burns;
};

/// It has a state at each of `times_s`, at each burn, and a second before each.
ApproachPath fly_approach(std::uint64_t seed, const std::vector<double>& times_s);

}  // namespace datasets
}  // namespace cometnav
