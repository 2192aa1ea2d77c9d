#include "cometnav/lander/flight.hpp"

namespace cometnav {
namespace {

constexpr int most_aiming_flights = 30;

}  // namespace

// The unknown is the velocity in J2000. There the end moves by about the duration times its change,
// which starts the inverse Jacobian; each flight then corrects that along the step it tried.
std::optional<Flight> aim(const FlightModel& model, const GroundState& start, const Epoch& arrival,
                          const Eigen::Vector3d& target_m, double tolerance_m) {
  const double duration_s = arrival - start.time;
  if (!(duration_s > 0)) return std::nullopt;
  const Eigen::Matrix3d j2000_from_start = model.rotation.body_from_j2000(start.time).transpose();
  const Eigen::Matrix3d j2000_from_end = model.rotation.body_from_j2000(arrival).transpose();
  const Eigen::Vector3d from_m = j2000_from_start * start.position_m;
  const Eigen::Vector3d to_m = j2000_from_end * target_m;
  const auto flown = [&](const Eigen::Vector3d& velocity_m_s) {
    GroundState state = to_ground(model.rotation, start.time, {from_m, velocity_m_s});
    state.position_m = start.position_m;
    return fly_through(model, state, duration_s);
  };
  const auto miss_of = [&](const Flight& flight) -> Eigen::Vector3d {
    return j2000_from_end * flight.end.position_m - to_m;
  };

  // Under the pull at the start, a little weakened since a hop climbs.
  const Eigen::Vector3d pull_m_s2 =
      j2000_from_start * model.gravity->at(start.position_m).acceleration_m_s2;
  Eigen::Vector3d velocity_m_s = (to_m - from_m) / duration_s - 0.4 * duration_s * pull_m_s2;
  Eigen::Matrix3d inverse_jacobian = Eigen::Matrix3d::Identity() / duration_s;
  Flight best = flown(velocity_m_s);
  double stride = 1;
  for (int count = 0; count < most_aiming_flights && best.ending != FlightEnd::failed; ++count) {
    if (miss_of(best).norm() < tolerance_m) return best;
    const Eigen::Vector3d step_m_s = -stride * inverse_jacobian * miss_of(best);
    Flight trial = flown(velocity_m_s + step_m_s);
    const Eigen::Vector3d expected_m_s = inverse_jacobian * (miss_of(trial) - miss_of(best));
    const Eigen::Matrix3d correction = (step_m_s - expected_m_s) * step_m_s.transpose() *
                                       inverse_jacobian / step_m_s.dot(expected_m_s);
    if (correction.allFinite()) inverse_jacobian += correction;
    if (trial.ending == FlightEnd::failed || miss_of(trial).norm() >= miss_of(best).norm()) {
      stride *= 0.7;
      continue;
    }
    velocity_m_s += step_m_s;
    best = std::move(trial);
    stride = 1;
  }
  return std::nullopt;
}

}  // namespace cometnav
