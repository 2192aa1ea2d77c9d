// Fills one slot of a schedule: whether the target can be seen, where to point, and how to expose.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/plan.hpp"

#include "photometry/planner.hpp"
#include "planning/uncertain_track.hpp"

namespace cometnav::jobs {

class Scheduler {
 public:
  /// The job must outlive it. Throws InputError.
  Scheduler(const PlanJob& job, Monitor& monitor);

  const UncertainTrack& track() const { return track_; }
  const Planner& planner() const { return planner_; }

  /// A mosaic has `room_s` before the next slot. Safe across threads. Throws InputError.
  ScheduleSlot slot_at(const Epoch& time, double room_s) const;

  /// With the camera's true pointing, and not the commanded one.
  GeometryRow true_geometry(const ScheduledFrame& frame) const;

 private:
  /// In J2000.
  Eigen::Vector3d aim_point_m(const Epoch& time) const;
  LineOfAim aim_at(const Epoch& time) const;
  TargetOutline outline_at(const Epoch& time) const;
  std::string why_unfit(const ScheduleSlot& slot) const;
  MosaicPlan mosaic_from(const Epoch& time, double room_s) const;
  ScheduledFrame frame_of(const Epoch& time, const MosaicTile& tile) const;
  void expose(ScheduledFrame& frame) const;

  const PlanJob& job_;
  UncertainTrack track_;
  Planner planner_;
  Camera camera_;  // binned
  /// For NAVCAM with no stated cover: the plans with the attenuator out of the way.
  std::optional<Planner> focused_;
  std::optional<Planner> defocused_;
  std::optional<double> faintest_mag_;
  std::optional<Eigen::Vector3d> site_m_;  // these two in the body frame
  std::vector<Eigen::Vector3d> outline_m_;
};

}  // namespace cometnav::jobs
