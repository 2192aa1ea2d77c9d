#include "orbit/burns.hpp"

#include <algorithm>
#include <cmath>

namespace cometnav {
inline namespace odcore {

Epoch time_of(const Impulse& impulse, const Arc& arc, const Eigen::VectorXd& values) {
  constexpr double margin_s = 1e-6;
  const Epoch time = std::max(arc.span.start, impulse.time + values(impulse.delay));
  return impulse.time < arc.span.end ? std::min(time, arc.span.end - margin_s) : time;
}

std::vector<Burn> burns_of(const OrbitModel& model, const Eigen::VectorXd& values) {
  std::vector<Burn> burns;
  for (std::size_t index = 0; index < model.arcs.size(); ++index) {
    const Arc& arc = model.arcs[index];
    const auto add = [&](const Impulse& impulse, bool opens_arc, const Epoch& middle) {
      burns.push_back({&impulse, index, opens_arc, middle,
                       impulse.manoeuvre != nullptr ? impulse.manoeuvre->duration_s : 0});
    };
    if (const auto& opening = arc.opening_impulse)
      add(*opening, true, arc.span.start + values(opening->delay));
    for (const Impulse& impulse : arc.impulses) add(impulse, false, time_of(impulse, arc, values));
  }
  return burns;
}

BurnProgress::BurnProgress(const Burn& burn, const Epoch& time, bool is_flown) {
  const double since_s = time - burn.middle;
  if (std::abs(since_s) < burn.duration_s / 2) {
    acceleration_per_s = 1 / burn.duration_s;
    velocity = since_s / burn.duration_s + 0.5;
    position_s = velocity * velocity * burn.duration_s / 2;
  } else if (since_s > 0) {
    velocity = 1;
    position_s = since_s;
  }
  if (!is_flown) return;
  velocity -= 1;
  position_s -= since_s;
}

}  // namespace odcore
}  // namespace cometnav
