// A burn is flown as an impulse, and at a break between arcs on the wrong side of it if it is late
// or early. Both differ from the truth only around the burn, and there by free motion: with x the
// time from its middle, T its duration and f = clamp(x / T + 1/2, 0, 1) the share that is done,
//
//   dv = (f - a) delta_v,   dr = (integral of f dx - a x) delta_v,
//
// where a is 1 if the impulse has been flown, and otherwise 0. This leaves out the gravity gradient
// during the burn: up to (n T)^2 / 12 of its size, for a mean motion n.
#pragma once

#include <vector>

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

struct Burn {
  const Impulse* impulse = nullptr;
  std::size_t arc = 0;  ///< That flies its impulse, or opens with it.
  bool opens_arc = false;
  Epoch middle;
  double duration_s = 0;
};

/// Every impulse of the run, for given parameters.
std::vector<Burn> burns_of(const OrbitModel& model, const Eigen::VectorXd& values);

/// When an impulse within an arc takes place: its delay cannot move it out of the arc.
Epoch time_of(const Impulse& impulse, const Arc& arc, const Eigen::VectorXd& values);

/// What to add to a flown state, as multiples of the burn's delta v.
struct BurnProgress {
  BurnProgress(const Burn& burn, const Epoch& time, bool is_flown);

  double position_s = 0;
  double velocity = 0;
  double acceleration_per_s = 0;
};

}  // namespace odcore
}  // namespace cometnav
