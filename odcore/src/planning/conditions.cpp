#include "planning/conditions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/astro/error.hpp"

#include "planning/events.hpp"
#include "planning/ground.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double usual_clearance_radii = 0.1;
// Tighter than a goal's, so that it is the goal that gives way.
constexpr double clearance_tolerance_m = 0.1;
// A closest approach has the tolerance in speed that covers its distance's in this time.
constexpr double approach_time_scale_s = 1000;

// Where the distance is least, after `from` and up to `to`.
PathSample nearest_between(const NominalPath& path, const Epoch& from, const Epoch& to) {
  const std::span<const PathSample> samples = path.samples();
  PathSample nearest = path.at(to);
  const auto take = [&nearest](const PathSample& sample) {
    if (sample.state.position_m.norm() < nearest.state.position_m.norm()) nearest = sample;
  };
  for (std::size_t k = 1; k < samples.size() && samples[k].time <= to; ++k) {
    const PathSample& before = samples[k - 1];
    if (before.time < from || before.time == samples[k].time) continue;
    take(before);
    const auto rises = [](const PathSample& trial) { return radial_speed_m_s(trial) > 0; };
    if (!rises(before) && rises(samples[k])) take(first_where(before, samples[k], rises));
  }
  return nearest;
}

// A golden-section search, since the height over a mesh has corners.
PathSample lowest_between(const NominalPath& path, const BodySurface& surface, Epoch from,
                          Epoch to) {
  constexpr int steps = 12;
  const auto height_m = [&](const Epoch& time) {
    return clearance_at(surface, path.at(time).in_body_m()).height_m;
  };
  Epoch inner = from + (to - from) / std::numbers::phi;
  double inner_m = height_m(inner);
  for (int step = 0; step < steps; ++step) {
    const Epoch other = from + (to - inner);
    if (const double other_m = height_m(other); other_m < inner_m) {
      (other < inner ? to : from) = std::exchange(inner, other);
      inner_m = other_m;
    } else {
      (other < inner ? from : to) = other;
    }
  }
  return path.at(inner);
}

Condition::ByState state_gradient(const Eigen::Vector3d& by_position,
                                  const Eigen::Vector3d& by_velocity = Eigen::Vector3d::Zero()) {
  return (Condition::ByState() << by_position.transpose(), by_velocity.transpose()).finished();
}

}  // namespace

Conditions::Conditions(const Targeting& targeting, const BodySurface& surface, double gm_m3_s2)
    : targeting_(targeting),
      surface_(surface),
      gm_m3_s2_(gm_m3_s2),
      least_height_m_(usual_clearance_radii * surface.radius_m) {
  for (const Goal& goal : targeting.goals) {
    if (goal.kind != Goal::Kind::over_ground) continue;
    if (!(ground_radius_m(surface, goal.vector) > 0))
      throw InputError("a goal over the ground needs the body's shape, with ground at that place");
    // On a slope, the nearest ground is nearer than that below.
    if (goal.distance_m) least_height_m_ = std::min(least_height_m_, *goal.distance_m / 2);
  }
  least_height_m_ = targeting.least_height_m.value_or(least_height_m_);
}

std::vector<Condition> Conditions::along(const NominalPath& path,
                                         std::span<const Kick> burns) const {
  std::vector<Condition> all;
  const Epoch first_burn = std::ranges::min(burns, {}, &Kick::time).time;
  for (std::size_t index = 0; index < targeting_.goals.size(); ++index) {
    const Goal& goal = targeting_.goals[index];
    Epoch last_burn = first_burn;
    for (const Kick& burn : burns) {
      if (burn.time < goal.time) last_burn = std::max(last_burn, burn.time);
    }
    add_goal(index,
             goal.is_deadline ? nearest_between(path, last_burn, goal.time) : path.at(goal.time),
             all);
  }
  if (surface_.radius_m > 0) add_clearance(path, first_burn, all);
  return all;
}

void Conditions::add_goal(std::size_t index, const PathSample& at,
                          std::vector<Condition>& all) const {
  const Goal& goal = targeting_.goals[index];
  const auto add = [&](double value, const Condition::ByState& by_state) -> Condition& {
    return all.emplace_back(Condition{index, at.time, value, goal.tolerance, by_state,
                                      by_state.lazyProduct(at.by_kicks)});
  };
  const auto add_vector = [&](const Eigen::Vector3d& miss, const Eigen::Matrix3d& by_position) {
    for (int k = 0; k < 3; ++k) add(miss(k), state_gradient(by_position.row(k)));
  };
  const Eigen::Vector3d& position_m = at.state.position_m;
  const Eigen::Vector3d& velocity_m_s = at.state.velocity_m_s;
  const double distance_m = position_m.norm();
  const Eigen::Vector3d up = position_m / distance_m;
  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  const Eigen::Matrix3d up_by_position = (identity - up * up.transpose()) / distance_m;

  if (goal.kind == Goal::Kind::position) {
    add_vector(position_m - goal.vector, identity);
  } else if (goal.kind == Goal::Kind::velocity) {
    for (int k = 0; k < 3; ++k)
      add(velocity_m_s(k) - goal.vector(k), Condition::ByState::Unit(3 + k));
  } else if (goal.kind == Goal::Kind::over_ground) {
    const Eigen::Vector3d place = at.state.body_from_j2000.transpose() * goal.vector;
    const double ground_m = ground_radius_m(surface_, goal.vector);
    if (goal.distance_m) {
      add_vector(position_m - (ground_m + *goal.distance_m) * place, identity);
    } else {
      add_vector(ground_m * (up - place), ground_m * up_by_position);
    }
  } else {
    add(distance_m - goal.distance_m.value_or(0), state_gradient(up));
  }
  if (goal.kind != Goal::Kind::closest_approach) return;

  // The distance stands still, and is at its least if the speed is above that of a circle.
  const auto add_speed = [&](double value, const Condition::ByState& by_state, bool is_bound) {
    Condition& condition = add(value, by_state);
    condition.tolerance /= approach_time_scale_s;
    condition.is_bound = is_bound;
    condition.is_speed_of_approach = true;
  };
  const double radial_m_s = radial_speed_m_s(at);
  if (!goal.is_deadline || std::abs(radial_m_s) > 1e-3 * goal.tolerance / approach_time_scale_s)
    add_speed(radial_m_s, state_gradient(up_by_position * velocity_m_s, up), false);
  const double circular_m_s = std::sqrt(gm_m3_s2_ / distance_m);
  add_speed(circular_m_s - velocity_m_s.norm(),
            state_gradient(-circular_m_s / (2 * distance_m) * up, -velocity_m_s.normalized()),
            true);
}

// One bound at each dip of the height. The mesh is asked only where the path is near it.
void Conditions::add_clearance(const NominalPath& path, const Epoch& from,
                               std::vector<Condition>& all) const {
  const double near_m = 1.2 * (surface_.radius_m + least_height_m_);
  std::vector<std::pair<Epoch, double>> heights_m;
  for (const PathSample& sample : path.samples()) {
    if (sample.time < from || (!heights_m.empty() && heights_m.back().first == sample.time))
      continue;
    heights_m.emplace_back(sample.time, sample.state.position_m.norm() < near_m
                                            ? clearance_at(surface_, sample.in_body_m()).height_m
                                            : INFINITY);
  }
  for (std::size_t k = 1; k < heights_m.size(); ++k) {
    const auto& [before, now, after] =
        std::tie(heights_m[k - 1], heights_m[k], heights_m[std::min(k + 1, heights_m.size() - 1)]);
    if (!(now.second < before.second && now.second <= after.second)) continue;
    const PathSample lowest = &now == &after
                                  ? path.at(now.first)
                                  : lowest_between(path, surface_, before.first, after.first);
    const Clearance clearance = clearance_at(surface_, lowest.in_body_m());
    const Condition::ByState by_state =
        state_gradient(-lowest.state.body_from_j2000.transpose() * clearance.up);
    all.push_back({std::nullopt, lowest.time, least_height_m_ - clearance.height_m,
                   clearance_tolerance_m, by_state, by_state.lazyProduct(lowest.by_kicks), true});
  }
}

}  // namespace odcore
}  // namespace cometnav
