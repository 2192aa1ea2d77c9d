#include "planning/nominal_path.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/hermite.hpp"
#include "cometnav/internal/rotation.hpp"

#include "planning/ground.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double longest_sample_step_s = 6 * hour_s;
constexpr double sample_step_rad = 0.04;
constexpr double near_step_radii = 0.01;
constexpr std::size_t most_path_samples = 1'000'000;

double sample_step_s(const Departure& from, const DynamicState& now, double radius_m) {
  const double distance_m = now.position_m.norm();
  const double circular_m_s = std::sqrt(from.coefficients(coefficient_index::gm) / distance_m);
  const double speed_m_s = std::max(now.velocity_m_s.norm(), circular_m_s);
  const double step_s = std::min(longest_sample_step_s, sample_step_rad * distance_m / speed_m_s);
  if (radius_m == 0) return step_s;

  // From the axis of the shadow, which begins at the centre.
  const Eigen::Vector3d away = now.comet_position_m.normalized();
  const double off_axis_m =
      (now.position_m - std::max(0.0, now.position_m.dot(away)) * away).norm();
  const double ground_m_s = speed_m_s + radius_m * now.spin_rad_s.norm();
  return std::min(step_s, std::max((off_axis_m - radius_m) / (2 * speed_m_s),
                                   near_step_radii * radius_m / ground_m_s));
}

bool meets_ground(const BodySurface& surface, const PathSample& a, const PathSample& b) {
  const Eigen::Vector3d chord_m = b.in_body_m() - a.in_body_m();
  if (a.state.position_m.norm() > surface.radius_m + chord_m.norm()) return false;
  return distance_to_ground_m(surface, a.in_body_m(), chord_m.normalized()).value_or(INFINITY) <=
         chord_m.norm();
}

}  // namespace

class NominalPath::Flight {
 public:
  Flight(NominalPath& path, const Departure& from, const BodySurface& surface,
         const PathOptions& options)
      : path_(path),
        from_(from),
        surface_(surface),
        options_(options),
        sense_(path.end_ < from.epoch ? -1 : 1),
        propagator_(from.dynamics, {}) {}

  void fly() {
    const Epoch end = path_.end_;
    PathSample first{from_.epoch, from_.state};
    first.by_kicks.setZero(6, options_.with_partials ? 3 * std::ssize(options_.free_kicks) : 0);
    propagator_.start(first.time, first.time, first.state, from_.coefficients, false);
    if (propagator_.advance_to(first.time)) first.state = propagator_.state();
    path_.samples_.push_back(std::move(first));

    for (const auto& [kick, column] : kicks_in_turn(end)) {
      if (!coast_to(kick->time)) return;
      PathSample after = path_.samples_.back();
      after.state.velocity_m_s += sense_ * kick->delta_v_m_s;
      if (column >= 0 && options_.with_partials)
        after.by_kicks.block<3, 3>(3, column).setIdentity();
      path_.samples_.push_back(std::move(after));
    }
    coast_to(end);
  }

 private:
  // Each with the first column of its partials, or -1.
  std::vector<std::pair<const Kick*, Eigen::Index>> kicks_in_turn(const Epoch& end) const {
    std::vector<std::pair<const Kick*, Eigen::Index>> kicks;
    for (const Kick& kick : from_.kicks) kicks.emplace_back(&kick, -1);
    for (const Kick& kick : options_.free_kicks)
      kicks.emplace_back(&kick, 3 * (&kick - options_.free_kicks.data()));
    std::erase_if(kicks, [&](const auto& entry) {
      const Epoch& time = entry.first->time;
      return time < std::min(from_.epoch, end) || time >= std::max(from_.epoch, end);
    });
    std::ranges::stable_sort(
        kicks, {}, [&](const auto& entry) { return sense_ * (entry.first->time - from_.epoch); });
    return kicks;
  }

  Epoch next_time(const PathSample& last, const Epoch& end) const {
    const double step_s = sample_step_s(from_, last.state, surface_.radius_m);
    Epoch next = step_s < std::abs(end - last.time) ? last.time + sense_ * step_s : end;
    for (const Epoch& stop : options_.stops) {
      if (sense_ * (stop - last.time) > 0 && sense_ * (next - stop) > 0) next = stop;
    }
    return next;
  }

  // False if the flight ends on the way.
  bool coast_to(const Epoch& end) {
    std::vector<PathSample>& samples = path_.samples_;
    const PathSample start = samples.back();
    const bool varies = !start.by_kicks.isZero(0);
    propagator_.start(start.time, end, start.state, from_.coefficients, varies);
    while (samples.back().time != end) {
      const PathSample& last = samples.back();
      PathSample next{next_time(last, end), {}, start.by_kicks};
      if (samples.size() == most_path_samples || !propagator_.advance_to(next.time))
        return stop(Ending::lost);
      next.state = propagator_.state();
      if (varies)
        next.by_kicks = propagator_.partials().topLeftCorner<6, 6>().lazyProduct(start.by_kicks);
      if (options_.ends_at_impact && meets_ground(surface_, last, next)) {
        samples.push_back(first_where(last, next, [&](const PathSample& trial) {
          return meets_ground(surface_, last, trial);
        }));
        return stop(Ending::impact);
      }
      samples.push_back(std::move(next));
    }
    return true;
  }

  bool stop(Ending ending) {
    path_.ending_ = ending;
    path_.end_ = path_.samples_.back().time;
    return false;
  }

  NominalPath& path_;
  const Departure& from_;
  const BodySurface& surface_;
  const PathOptions& options_;
  double sense_;
  Propagator propagator_;
};

NominalPath::NominalPath(const Departure& from, const Epoch& end, const BodySurface& surface,
                         const PathOptions& options)
    : end_(end) {
  Flight(*this, from, surface, options).fly();
  if (end < from.epoch) std::ranges::reverse(samples_);
}

PathSample NominalPath::at(const Epoch& time) const {
  const auto later = std::ranges::lower_bound(samples_, time, {}, &PathSample::time);
  if (later == samples_.end()) return samples_.back();
  if (later == samples_.begin() || later->time == time) return *later;
  return sample_between(*std::prev(later), *later, time);
}

// The partials serve only to steer a search, so a straight line will do for them.
PathSample sample_between(const PathSample& a, const PathSample& b, const Epoch& time) {
  const double since_s = time - a.time;
  const double share = since_s / (b.time - a.time);
  const auto [position_m, velocity_m_s] =
      internal::hermite_state({a.time, {a.state.position_m, a.state.velocity_m_s}},
                              {b.time, {b.state.position_m, b.state.velocity_m_s}}, time);
  PathSample sample{time, a.state, a.by_kicks + share * (b.by_kicks - a.by_kicks)};
  DynamicState& state = sample.state;
  state.position_m = position_m;
  state.velocity_m_s = velocity_m_s;
  state.body_from_j2000 =
      internal::rotation_by(-since_s * state.spin_rad_s) * a.state.body_from_j2000;
  state.comet_position_m += share * (b.state.comet_position_m - a.state.comet_position_m);
  return sample;
}

}  // namespace odcore
}  // namespace cometnav
