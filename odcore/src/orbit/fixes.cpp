#include "orbit/fixes.hpp"

#include <cmath>

#include <Eigen/Geometry>

namespace cometnav::inline odcore {
namespace {

constexpr std::size_t least_landmarks_for_a_fix = 3;
constexpr double widest_chord_rad = 1;
constexpr int most_shots = 10;

// The point nearest to all the rays back from the landmarks.
std::optional<Eigen::Vector3d> position_from_image(const OrbitModel& model,
                                                   const Measurement& measurement) {
  const ImageObservation& image = model.image(measurement);
  if (image.landmarks.size() < least_landmarks_for_a_fix) return std::nullopt;
  DynamicState comet;
  take_comet_from_tables(model.dynamics, image.time, comet);
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right_side = Eigen::Vector3d::Zero();
  for (std::size_t k = 0; k < image.landmarks.size(); ++k) {
    const Eigen::Vector3d ray =
        image.camera_from_j2000.transpose() * image.landmarks[k].plane.homogeneous().normalized();
    const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - ray * ray.transpose();
    normal += across;
    right_side += across * comet.body_from_j2000.transpose() *
                  model.landmarks[measurement.landmarks[k]].apriori.position_m;
  }
  const Eigen::Vector3d position_m = normal.inverse() * right_side;
  return position_m.allFinite() ? std::optional(position_m) : std::nullopt;
}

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

std::vector<PositionFix> fixes_in(const OrbitModel& model, const Arc& arc) {
  std::vector<PositionFix> fixes;
  for (const Measurement& measurement : arc.measurements) {
    if (measurement.kind == Measurement::Kind::position) {
      const MeasurementGroup& group = model.run.measurements[measurement.group];
      fixes.push_back({measurement.time, group.positions[measurement.index].position_m});
    } else if (measurement.kind == Measurement::Kind::image) {
      if (const auto position_m = position_from_image(model, measurement))
        fixes.push_back({measurement.time, *position_m});
    }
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

}  // namespace cometnav::inline odcore
