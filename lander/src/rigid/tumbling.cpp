#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/lander/rigid_body.hpp"

#include "hops/bounce_law.hpp"
#include "rigid/impulses.hpp"

namespace cometnav {
namespace {

// A point within this share of the lander's radius from the ground is touching it.
constexpr double skin_share = 0.01;
constexpr double most_turn_a_step_rad = 0.1;
constexpr double flight_steps_a_time_scale = 128;
// It is at rest once it has stayed slower than this share of sqrt(g r), for a few times sqrt(r /
// g).
constexpr double resting_speed_share = 0.02;
constexpr double resting_time_scales = 4;
constexpr int most_tumbling_steps = 2'000'000;

class Tumbler {
 public:
  Tumbler(const NearField& field, const RigidLander& lander, const RigidState& start,
          const TumblingOptions& options)
      : field_(field),
        lander_(lander),
        options_(options),
        random_(options.seed),
        epoch_(start.centre.time),
        radius_m_(lander.radius_m()),
        skin_m_(skin_share * radius_m_),
        position_m_(start.centre.position_m),
        velocity_m_s_(start.centre.velocity_m_s),
        body_from_lander_(start.body_from_lander),
        momentum_n_m_s_(lander.inertia_kg_m2.cwiseProduct(start.angular_velocity_rad_s) +
                        flywheel_n_m_s()),
        gravity_m_s2_(field.at(position_m_).acceleration_m_s2.norm()),
        gaps_m_(lander.points.size()) {}

  Tumbling run() {
    double still_s = 0;
    for (int step = 0; step < most_tumbling_steps && time_s_ < options_.longest_s; ++step) {
      const double step_s = std::min(next_step_s(), options_.longest_s - time_s_);
      const bool is_slow =
          take_step(step_s) < resting_speed_share * std::sqrt(gravity_m_s2_ * radius_m_);
      still_s = is_slow && !touches_.empty() ? still_s + step_s : 0;
      if (still_s > resting_time_scales * std::sqrt(radius_m_ / gravity_m_s2_))
        result_.ending = RestingEnd::at_rest;
      if (field_.escapes(position_m_, velocity_m_s_)) result_.ending = RestingEnd::escaped;
      if (result_.ending != RestingEnd::still_moving) break;
    }
    result_.end = {centre(), body_from_lander_.matrix(), angular_velocity_rad_s()};
    return result_;
  }

 private:
  GroundState centre() const { return {epoch_ + time_s_, position_m_, velocity_m_s_}; }

  Eigen::Vector3d flywheel_n_m_s() const {
    const double running_down_s = std::max(0.0, time_s_ - first_touch_s_);
    return {0, 0, lander_.flywheel_n_m_s * std::max(0.0, 1 - running_down_s / lander_.run_down_s)};
  }
  Eigen::Vector3d angular_velocity_rad_s() const {
    return (momentum_n_m_s_ - flywheel_n_m_s()).cwiseQuotient(lander_.inertia_kg_m2);
  }
  Eigen::Vector3d spin_over_ground_rad_s() const {
    return body_from_lander_ * angular_velocity_rad_s() - field_.spin_rad_s();
  }
  double fastest_point_m_s() const {
    return velocity_m_s_.norm() + spin_over_ground_rad_s().norm() * radius_m_;
  }

  double time_to_cover_s(double distance_m, double speed_m_s) const {
    const double bound_m_s2 =
        1.5 * gravity_m_s2_ + 2 * field_.spin_rad_s().norm() * velocity_m_s_.norm();
    return 2 * distance_m /
           (speed_m_s + std::sqrt(speed_m_s * speed_m_s + 2 * bound_m_s2 * distance_m));
  }

  // No point may pass more than half the skin into the ground. A point is looked up only when its
  // last known gap may have closed.
  double next_step_s() {
    touches_.clear();
    const double longest_s =
        std::min(field_.time_scale_s(), 2 / field_.spin_rad_s().norm()) / flight_steps_a_time_scale;
    if (clearance_m_ < 3 * radius_m_ && std::ranges::min(gaps_m_) < skin_m_) {
      clearance_m_ = field_.at(position_m_).clearance_m;
      if (clearance_m_ < 4 * radius_m_)
        clearance_m_ = height_above_m(field_.surface(), position_m_);
    }
    if (clearance_m_ > 2 * radius_m_) {
      std::ranges::fill(gaps_m_, 0);
      return std::min(longest_s, time_to_cover_s(clearance_m_ - radius_m_, velocity_m_s_.norm()));
    }
    for (std::size_t k = 0; k < gaps_m_.size(); ++k) {
      if (gaps_m_[k] > skin_m_) continue;
      const Eigen::Vector3d arm_m = body_from_lander_ * lander_.points[k].position_m;
      const SurfaceContact ground = nearest_surface(field_.surface(), position_m_ + arm_m);
      const Eigen::Vector3d offset_m = position_m_ + arm_m - ground.position_m;
      gaps_m_[k] = std::copysign(offset_m.norm(), ground.normal.dot(offset_m));
      if (gaps_m_[k] < skin_m_)
        touches_.push_back({{arm_m, ground.normal, lander_.points[k].restitution}, gaps_m_[k]});
    }
    return std::min(longest_s, time_to_cover_s(std::max(std::ranges::min(gaps_m_), skin_m_ / 2),
                                               fastest_point_m_s()));
  }

  // Returns the speed of the fastest point once the ground has pushed.
  double take_step(double step_s) {
    if (touches_.empty()) {
      gravity_m_s2_ = field_.advance(position_m_, velocity_m_s_, step_s).acceleration_m_s2.norm();
    } else {
      const GroundState arrival = centre();
      const Eigen::Vector3d acceleration_m_s2 =
          field_.at(position_m_).acceleration_m_s2 - 2 * field_.spin_rad_s().cross(velocity_m_s_);
      velocity_m_s_ += step_s * acceleration_m_s2;
      if (meet_ground(step_s)) {
        note_contact(arrival);
        position_m_ += step_s * velocity_m_s_;
      } else {
        position_m_ += step_s * (velocity_m_s_ - step_s / 2 * acceleration_m_s2);
      }
    }
    const double speed_m_s = fastest_point_m_s();
    const double slack_m = gravity_m_s2_ * step_s * step_s;
    clearance_m_ -= velocity_m_s_.norm() * step_s + slack_m;
    for (double& gap_m : gaps_m_) gap_m -= speed_m_s * step_s + slack_m;
    turn(step_s);
    return speed_m_s;
  }

  // A slow touch does not bounce, or the lander would chatter for ever.
  bool meet_ground(double step_s) {
    const Eigen::Matrix3d axes = body_from_lander_.matrix();
    RigidMotion motion{lander_.mass_kg,
                       axes * lander_.inertia_kg_m2.asDiagonal() * axes.transpose(),
                       axes * lander_.inertia_kg_m2.cwiseInverse().asDiagonal() * axes.transpose(),
                       velocity_m_s_, spin_over_ground_rad_s()};
    const double least_impact_m_s = 2 * std::sqrt(2 * gravity_m_s2_ * skin_m_);
    bool has_pushed = false;
    for (const bool is_tilted : {true, false}) {
      if (is_tilted && options_.roughness == 0) continue;
      solved_.clear();
      for (auto [touch, gap_m] : touches_) {
        const bool is_impact =
            touch.normal.dot(motion.velocity_at(touch.arm_m)) < -least_impact_m_s;
        if (is_tilted && !is_impact) continue;
        if (is_tilted) touch.normal = tilted_at_random(touch.normal, options_.roughness, random_);
        if (!is_impact) touch = {touch.arm_m, touch.normal, 0, -std::max(0.0, gap_m) / step_s};
        solved_.push_back(touch);
      }
      has_pushed |= apply_impulses(motion, solved_, lander_.friction);
    }
    if (const auto& [deepest, gap_m] = std::ranges::min(touches_, {}, &Gap::second);
        gap_m < -skin_m_ / 2)
      position_m_ -= (gap_m + skin_m_ / 2) * deepest.normal;
    velocity_m_s_ = motion.velocity_m_s;
    momentum_n_m_s_ = lander_.inertia_kg_m2.cwiseProduct(
                          axes.transpose() * (motion.spin_rad_s + field_.spin_rad_s())) +
                      flywheel_n_m_s();
    return has_pushed;
  }

  void note_contact(const GroundState& arrival) {
    first_touch_s_ = std::min(first_touch_s_, time_s_);
    std::vector<Tumbling::Contact>& contacts = result_.contacts;
    const double least_hop_s =
        std::max(options_.least_hop_s, 4 * std::sqrt(skin_m_ / gravity_m_s2_));
    if (contacts.empty() || arrival.time - contacts.back().departure.time > least_hop_s)
      contacts.push_back({arrival});
    contacts.back().departure = centre();
  }

  // Each part of the energy, (L_i - h_i)^2 / 2 I_i, only turns the lander about axis i. Taken in
  // turn they keep the angular momentum exactly, and the energy without drift.
  void turn(double step_s) {
    const double rate_rad_s = angular_velocity_rad_s().norm() +
                              flywheel_n_m_s().norm() / lander_.inertia_kg_m2.minCoeff();
    const int parts =
        1 + static_cast<int>(std::min(1e7, rate_rad_s * step_s / most_turn_a_step_rad));
    const double end_s = time_s_ + step_s;
    for (int part = 0; part < parts; ++part) {
      time_s_ = end_s - (parts - part - 0.5) * step_s / parts;
      for (const int axis : {0, 1, 2, 1, 0}) {
        const double angle_rad =
            angular_velocity_rad_s()(axis) * step_s / parts / (axis == 2 ? 1 : 2);
        Eigen::Quaterniond by(std::cos(angle_rad / 2), 0, 0, 0);
        by.vec()(axis) = std::sin(angle_rad / 2);
        body_from_lander_ *= by;
        momentum_n_m_s_ = by.conjugate() * momentum_n_m_s_;
      }
    }
    time_s_ = end_s;
    body_from_lander_ = (Eigen::Quaterniond(internal::rotation_by(-step_s * field_.spin_rad_s())) *
                         body_from_lander_)
                            .normalized();
  }

  using Gap = std::pair<GroundTouch, double>;

  const NearField& field_;
  const RigidLander& lander_;
  const TumblingOptions& options_;
  internal::Random random_;
  Epoch epoch_;
  double time_s_ = 0;
  double first_touch_s_ = INFINITY;
  double radius_m_;
  double skin_m_;
  Eigen::Vector3d position_m_;
  Eigen::Vector3d velocity_m_s_;
  Eigen::Quaterniond body_from_lander_;
  Eigen::Vector3d momentum_n_m_s_;  // in the lander's axes, with the flywheel's
  double gravity_m_s2_;
  double clearance_m_ = 0;  // these two are lower bounds: of the centre, and of each point
  std::vector<double> gaps_m_;
  std::vector<Gap> touches_;
  std::vector<GroundTouch> solved_;
  Tumbling result_;
};

}  // namespace

double RigidLander::radius_m() const {
  double farthest_m = 0;
  for (const ContactPoint& point : points)
    farthest_m = std::max(farthest_m, point.position_m.norm());
  return farthest_m;
}

Tumbling tumble(const NearField& field, const RigidLander& lander, const RigidState& start,
                const TumblingOptions& options) {
  if (!(lander.mass_kg > 0 && lander.inertia_kg_m2.minCoeff() > 0 && lander.radius_m() > 0))
    throw InputError(
        "a rigid lander needs a mass, moments of inertia, and points away from its centre");
  return Tumbler(field, lander, start, options).run();
}

RigidState about_to_land(const NearField& field, const RigidLander& lander,
                         const GroundState& touchdown, std::uint64_t seed) {
  internal::Random random(seed);
  RigidState state{touchdown};
  GroundState& centre = state.centre;
  const double step_s = lander.radius_m() / (2 * touchdown.velocity_m_s.norm());
  for (int step = 0;
       step < 1000 && height_above_m(field.surface(), centre.position_m) < 1.1 * lander.radius_m();
       ++step) {
    field.advance(centre.position_m, centre.velocity_m_s, -step_s);
    centre.time = centre.time - step_s;
  }
  const Eigen::Vector3d z = -touchdown.velocity_m_s.normalized();
  const Eigen::Vector3d x =
      Eigen::AngleAxisd(random.uniform(0, 2 * std::numbers::pi), z) * z.unitOrthogonal();
  state.body_from_lander << x, z.cross(x), z;
  state.body_from_lander = internal::rotation_by(lander.tilt_sigma_rad * random.normal_vector()) *
                           state.body_from_lander;
  state.angular_velocity_rad_s.z() = lander.spin_rad_s;
  return state;
}

}  // namespace cometnav
