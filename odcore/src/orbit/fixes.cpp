#include "orbit/fixes.hpp"

#include <cmath>

#include <Eigen/Geometry>

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double widest_chord_rad = 1;
constexpr int most_shots = 10;

class KeplerMotion {
 public:
  explicit KeplerMotion(double gm_m3_s2)
      : dynamics_{.gm_m3_s2 = gm_m3_s2},
        coefficients_(nominal_coefficients(dynamics_)),
        propagator_(dynamics_, {}) {}

  const Propagator* carry(const DynamicState& state, const Epoch& from, const Epoch& to) {
    propagator_.start(from, to, state, coefficients_, true);
    return propagator_.advance_to(to) ? &propagator_ : nullptr;
  }

 private:
  Dynamics dynamics_;
  Eigen::VectorXd coefficients_;
  Propagator propagator_;
};

}  // namespace

std::vector<PositionFix> fixes_in(const Arc& arc) {
  std::vector<PositionFix> fixes;
  for (const Measurement& measurement : arc.measurements) {
    if (const auto position_m = measurement.set->position_fix_m(measurement))
      fixes.push_back({measurement.time, *position_m});
  }
  return fixes;
}

// The longer the chord, the less the fixes' errors tell on the velocity. The shooting starts from
// r2 = r1 cos(n t) + v1 sin(n t) / n, which is exact for a circle.
std::optional<Trajectory::State> orbit_through(const std::vector<PositionFix>& fixes,
                                               double gm_m3_s2, const Epoch& time) {
  if (fixes.empty()) return std::nullopt;
  const PositionFix& first = fixes.front();
  const double motion_rad_s = std::sqrt(gm_m3_s2 / std::pow(first.position_m.norm(), 3));
  const PositionFix* second = &first;
  for (const PositionFix& fix : fixes) {
    const double so_far_rad = motion_rad_s * (second->time - first.time);
    if (so_far_rad < widest_chord_rad / 100 ||
        motion_rad_s * (fix.time - first.time) <= widest_chord_rad) {
      second = &fix;
    }
  }
  if (second->time == first.time) return std::nullopt;

  const double angle_rad = motion_rad_s * (second->time - first.time);
  DynamicState state{.position_m = first.position_m,
                     .velocity_m_s = (second->position_m - std::cos(angle_rad) * first.position_m) *
                                     motion_rad_s / std::sin(angle_rad)};
  KeplerMotion motion(gm_m3_s2);
  DynamicState best = state;
  double least_miss_m = INFINITY;
  for (int shot = 0; shot < most_shots && state.velocity_m_s.allFinite(); ++shot) {
    const Propagator* flown = motion.carry(state, first.time, second->time);
    if (flown == nullptr) break;
    const Eigen::Vector3d miss_m = second->position_m - flown->state().position_m;
    if (!(miss_m.norm() < least_miss_m)) break;
    least_miss_m = miss_m.norm();
    best = state;
    const Eigen::Matrix3d by_velocity =
        flown->partials().block<3, 3>(state_index::position, state_index::velocity);
    state.velocity_m_s += by_velocity.inverse() * miss_m;
  }
  const Propagator* flown =
      std::isfinite(least_miss_m) ? motion.carry(best, first.time, time) : nullptr;
  if (flown == nullptr) return std::nullopt;
  return Trajectory::State{flown->state().position_m, flown->state().velocity_m_s};
}

}  // namespace odcore
}  // namespace cometnav
