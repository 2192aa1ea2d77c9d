#include "planning/scheduler.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/simulation.hpp"

#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

// NAVCAM's limit in Castellini et al. 2015. Warm pixels keep a longer exposure from going deeper.
constexpr double navcam_faintest_mag = 11;
constexpr int ring_points = 32;

double angle_between_rad(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

std::vector<Eigen::Vector3d> ring_about(const Eigen::Vector3d& axis, double radius_m) {
  std::vector<Eigen::Vector3d> points_m;
  for (int k = 0; k < ring_points; ++k) {
    const Eigen::AngleAxisd turn(2 * std::numbers::pi * k / ring_points, axis.normalized());
    points_m.emplace_back(radius_m * (turn * axis.unitOrthogonal()));
  }
  return points_m;
}

std::string name_for_time(const Epoch& time) {
  std::string stamp = time.iso(TimeScale::utc, 0);
  std::erase_if(stamp, [](char c) { return c == '-' || c == ':'; });
  return "frame_" + stamp;
}

// The brightest ground may fall in any tile, so all take the exposure of the one that it is planned
// in.
void expose_alike(std::vector<ScheduledFrame>& tiles) {
  if (tiles.size() < 2) return;
  const ScheduledFrame brightest = std::ranges::max(tiles, {}, [](const ScheduledFrame& tile) {
    return std::pair{tile.exposure.method == "render", tile.exposure.scene.peak_radiance};
  });
  for (ScheduledFrame& tile : tiles) {
    tile.cover = brightest.cover;
    tile.exposure = brightest.exposure;
    tile.exposure.time = tile.time;
  }
}

}  // namespace

Scheduler::Scheduler(const PlanJob& job, Monitor& monitor)
    : job_(job),
      track_(job.trajectory, job.sun, job.sigma_m, monitor),
      planner_(job.exposure, monitor),
      camera_(planner_.model().camera.binned(job.binning)),
      faintest_mag_(job.faintest_mag) {
  if (camera_.width == 0 || camera_.height == 0)
    throw InputError("`binning` leaves the camera no pixels");
  if (has_navcam_response(planner_.model())) {
    faintest_mag_ = faintest_mag_.value_or(navcam_faintest_mag);
    const ExposureJob& stated = job.exposure;
    const auto with_cover = [&](const char* cover) {
      ExposureJob opened = stated;
      opened.response.cover = cover;
      return planner_.with_response_of(opened, monitor);
    };
    if (stated.response.cover.empty() && !stated.response.camera_constant &&
        !stated.zero_point_mag) {
      focused_ = with_cover("focused");
      defocused_ = with_cover("defocused");
    }
  }
  const std::optional<Terrain>& terrain = planner_.terrain();
  if (job.latitude_deg || job.longitude_deg) {
    if (!job.latitude_deg || !job.longitude_deg || !terrain)
      throw InputError("a site needs `latitude_deg`, `longitude_deg` and `body`");
    site_m_ = ground_at(*terrain, radians(*job.latitude_deg), radians(*job.longitude_deg));
    outline_m_ = ring_about(*site_m_, job.site_radius_m);
  } else if (job.site_radius_m > 0) {
    throw InputError("`site_radius_m` needs `latitude_deg` and `longitude_deg`");
  } else if (terrain) {
    outline_m_ = extreme_vertices(terrain->mesh());
  } else if (!job.exposure.radius_m && !job.exposure.absolute_magnitude) {
    throw InputError("give `body`; or `radius_m`, and for a distant body `absolute_magnitude`");
  }
}

Eigen::Vector3d Scheduler::aim_point_m(const Epoch& time) const {
  if (!site_m_) return Eigen::Vector3d::Zero();
  return planner_.rotation().value().body_from_j2000(time).transpose() * *site_m_;
}

LineOfAim Scheduler::aim_at(const Epoch& time) const {
  const FrameGeometry geometry = track_.geometry_at(time);
  return {geometry.position_m.value() - aim_point_m(time), geometry.sun_position_m.value()};
}

TargetOutline Scheduler::outline_at(const Epoch& time) const {
  TargetOutline outline{aim_at(time)};
  if (outline_m_.empty()) {
    // In the plane through a sphere's centre, the lines that touch it pass further out than its
    // radius.
    const double sine =
        std::min(job_.exposure.radius_m.value_or(0) / outline.aim.position_m.norm(), 0.999);
    outline.points_m = ring_about(outline.aim.position_m,
                                  outline.aim.position_m.norm() * std::tan(std::asin(sine)));
    return outline;
  }
  const Eigen::Matrix3d j2000_from_body =
      planner_.rotation().value().body_from_j2000(time).transpose();
  for (const Eigen::Vector3d& point_m : outline_m_)
    outline.points_m.emplace_back(j2000_from_body * point_m);
  return outline;
}

std::string Scheduler::why_unfit(const ScheduleSlot& slot) const {
  if (degrees(slot.phase_rad) < job_.least_phase_deg) return "the phase angle is too low";
  if (degrees(slot.phase_rad) > job_.most_phase_deg) return "the phase angle is too high";
  if (!site_m_) return {};
  const LineOfAim aim = aim_at(slot.time);
  const Eigen::Matrix3d body_from_j2000 = planner_.rotation().value().body_from_j2000(slot.time);
  const Terrain& terrain = planner_.terrain().value();
  const Eigen::Vector3d lifted_m = *site_m_ + 0.01 * terrain.edge_m() * site_m_->normalized();
  if (terrain.rays().blocked(lifted_m, body_from_j2000 * aim.position_m.normalized(), slot.range_m))
    return "the site is out of sight";
  if (terrain.rays().blocked(lifted_m, body_from_j2000 * aim.sun_m.normalized()))
    return "the site is in shadow";
  return {};
}

// A mosaic takes time, in which the body turns; so it is planned again for all that it spans.
MosaicPlan Scheduler::mosaic_from(const Epoch& time, double room_s) const {
  const double most_in_room = std::clamp(std::ceil(room_s / job_.tile_interval_s - 1e-6), 1.0, 1e6);
  const MosaicOptions options{job_.sigmas, radians(job_.pointing_sigma_deg), job_.overlap,
                              std::min(job_.most_tiles, static_cast<int>(most_in_room))};
  std::vector<TargetOutline> outlines{outline_at(time)};
  MosaicPlan mosaic = plan_mosaic(camera_, outlines, track_.covariance_at_m2(time), options);
  while (outlines.size() < mosaic.tiles.size()) {
    Epoch last = time;
    while (outlines.size() < mosaic.tiles.size()) {
      last = time + job_.tile_interval_s * static_cast<double>(outlines.size());
      outlines.push_back(outline_at(last));
    }
    mosaic = plan_mosaic(camera_, outlines, track_.covariance_at_m2(last), options);
  }
  return mosaic;
}

GeometryRow Scheduler::true_geometry(const ScheduledFrame& frame) const {
  GeometryRow row{frame.time, frame.geometry};
  row.vectors.camera_from_j2000 = internal::rotation_by(planner_.model().alignment_rad) *
                                  frame.geometry.camera_from_j2000.value();
  return row;
}

// As ESA did, a point is defocused so that its centre can be measured.
void Scheduler::expose(ScheduledFrame& frame) const {
  const GeometryRow geometry = true_geometry(frame);
  const Planner* chosen = &planner_;
  frame.exposure = planner_.plan(geometry);
  if (has_navcam_response(planner_.model())) {
    const StatedResponse& stated = job_.exposure.response;
    frame.cover = stated.cover.empty() ? "attenuated" : stated.cover;
    frame.gain = stated.gain.empty() ? "high" : stated.gain;
  }
  const ExposureLimit limit = frame.exposure.plan.limit;
  if (focused_ && defocused_ &&
      (limit == ExposureLimit::longest || limit == ExposureLimit::smear)) {
    const bool is_point = frame.exposure.plan.regime == ExposureRegime::point;
    const Planner& opened = is_point ? *defocused_ : *focused_;
    if (PlannedRow row = opened.plan(geometry); row.plan.limit != ExposureLimit::shortest) {
      chosen = &opened;
      frame.exposure = std::move(row);
      frame.cover = is_point ? "defocused" : "focused";
    }
  }
  const ExposurePlan& plan = frame.exposure.plan;
  if (plan.magnitude && plan.regime != ExposureRegime::resolved &&
      std::isfinite(chosen->camera().noise_dn))
    frame.signal_to_noise =
        chosen->camera().signal_to_noise(*plan.magnitude, plan.exposure_s, faintest_mag_);
}

ScheduledFrame Scheduler::frame_of(const Epoch& time, const MosaicTile& tile) const {
  ScheduledFrame frame{.name = name_for_time(time),
                       .time = time,
                       .geometry = track_.geometry_at(time),
                       .chance_of_target = tile.chance_of_target};
  const LineOfAim aim = aim_at(time);
  const Eigen::Matrix3d attitude = aim.attitude(tile.offset_rad);
  frame.geometry.camera_from_j2000 =
      internal::rotation_by(-planner_.model().alignment_rad) * attitude;
  frame.sun_angle_rad = angle_between_rad(attitude.row(2), aim.sun_m);
  return frame;
}

ScheduleSlot Scheduler::slot_at(const Epoch& time, double room_s) const {
  const LineOfAim aim = aim_at(time);
  ScheduleSlot slot{time, aim.position_m.norm(), angle_between_rad(aim.position_m, aim.sun_m),
                    std::sqrt(track_.covariance_at_m2(time).trace())};
  slot.why_skipped = why_unfit(slot);
  if (!slot.why_skipped.empty()) return slot;
  slot.mosaic = mosaic_from(time, std::min(room_s, track_.last() - time));
  for (const MosaicTile& tile : slot.mosaic.tiles)
    slot.frames.push_back(
        frame_of(time + job_.tile_interval_s * static_cast<double>(slot.frames.size()), tile));
  if (std::ranges::any_of(slot.frames, [this](const ScheduledFrame& frame) {
        return degrees(frame.sun_angle_rad) < job_.least_sun_deg;
      })) {
    slot.why_skipped = "the Sun is too near the boresight";
    slot.frames.clear();
  }
  for (ScheduledFrame& frame : slot.frames) expose(frame);
  expose_alike(slot.frames);
  return slot;
}

}  // namespace cometnav::jobs
