// The targets of tracking: an object on a known path, or the spacecraft or the comet as flown.
#pragma once

#include <array>

#include "cometnav/odcore/propagator.hpp"

#include "tracking/light_time.hpp"

namespace cometnav {
inline namespace odcore {

/// The phase centre from the centre of mass; zero for a model with no antenna.
inline Eigen::Vector3d antenna_of(const TrackingModel* model, const Epoch& time,
                                  const Eigen::Vector3d& to_earth) {
  if (model == nullptr || !model->antenna_offset_m) return Eigen::Vector3d::Zero();
  return model->antenna_offset_m(time, to_earth);
}

/// It may be in a fast orbit, so only short counts are taken from its velocities.
class KnownBeacon final : public Beacon {
 public:
  /// `with_antenna` may be null.
  KnownBeacon(const Trajectory& path, const TrackingModel* with_antenna)
      : path_(path), with_antenna_(with_antenna) {}

  Trajectory::State centre(const Epoch& time) const override { return path_.at(time); }
  Eigen::Vector3d offset_m(const Epoch& time, const Eigen::Vector3d& to_earth) const override {
    return antenna_of(with_antenna_, time, to_earth);
  }
  double smooth_s() const override { return 40; }

 private:
  const Trajectory& path_;
  const TrackingModel* with_antenna_;
};

/// The comet from the barycentre, by a table of the Sun as the comet sees it.
inline Trajectory::State tabled_comet(const Trajectory& sun_from_comet, const TrackingModel& model,
                                      const Epoch& time) {
  const Trajectory::State from_comet = sun_from_comet.at(time);
  const Trajectory::State from_barycentre = model.sun.at(time);
  return {from_barycentre.position_m - from_comet.position_m,
          from_barycentre.velocity_m_s - from_comet.velocity_m_s};
}

/// The state of a flight at one time. The true bounce is within milliseconds of it, or at most one
/// count away at the start of an arc, so a parabola reaches it.
struct Snapshot {
  Epoch time;
  DynamicState state;
  StateChange rate;
};

class FlownBeacon final : public Beacon {
 public:
  /// The two snapshots are at the ends of a count, and may be the same one.
  FlownBeacon(const TrackingModel& model, const Dynamics& dynamics,
              const std::array<const Snapshot*, 2>& snapshots, bool is_comet)
      : model_(model), dynamics_(dynamics), snapshots_(snapshots), is_comet_(is_comet) {}

  Trajectory::State centre(const Epoch& time) const override {
    if (dynamics_.sun && !dynamics_.integrates_comet_orbit)
      return tabled_comet(*dynamics_.sun, model_, time);
    const Snapshot& near = nearest(time);
    const Trajectory::State comet =
        carried({near.state.comet_position_m, near.state.comet_velocity_m_s},
                near.rate.segment<3>(state_index::comet_velocity), time - near.time);
    const Trajectory::State sun = model_.sun.at(time);
    return {sun.position_m + comet.position_m, sun.velocity_m_s + comet.velocity_m_s};
  }

  Eigen::Vector3d offset_m(const Epoch& time, const Eigen::Vector3d& to_earth) const override {
    if (is_comet_) return Eigen::Vector3d::Zero();
    const Snapshot& near = nearest(time);
    return carried({near.state.position_m, near.state.velocity_m_s},
                   near.rate.segment<3>(state_index::velocity), time - near.time)
               .position_m +
           antenna_of(&model_, time, to_earth);
  }

  double smooth_s() const override { return 1e4; }

 private:
  const Snapshot& nearest(const Epoch& time) const {
    return *snapshots_[time - snapshots_[0]->time < snapshots_[1]->time - time ? 0 : 1];
  }

  static Trajectory::State carried(const Trajectory::State& state, const Eigen::Vector3d& pull_m_s2,
                                   double seconds) {
    return {state.position_m + seconds * (state.velocity_m_s + seconds / 2 * pull_m_s2),
            state.velocity_m_s + seconds * pull_m_s2};
  }

  const TrackingModel& model_;
  const Dynamics& dynamics_;
  std::array<const Snapshot*, 2> snapshots_;
  bool is_comet_;
};

}  // namespace odcore
}  // namespace cometnav
