#include "cometnav/jobs/plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitored.hpp"

#include "planning/scheduler.hpp"

namespace cometnav::jobs {
namespace {

constexpr int usual_slots = 24;
constexpr int most_slots = 100'000;
// A body of fewer pixels shows no ground to map.
constexpr double least_mapped_size_px = 30;

struct SlotTimes {
  Epoch first;
  double step_s = 0;
  std::size_t count = 0;

  Epoch at(std::size_t index) const { return first + step_s * static_cast<double>(index); }
};

// On whole seconds, which the frames are named by.
SlotTimes slot_times(const PlanJob& job, const UncertainTrack& track) {
  if (job.every_h && job.slots) throw InputError("give `every_h` or `slots`, not both");
  const Epoch from = job.from.value_or(track.first());
  const Epoch to = job.to.value_or(track.last());
  if (from < track.first() - 1e-3 || to > track.last() + 1e-3 || to < from) {
    throw InputError(
        job.trajectory,
        fmt::format("`from` and `to` must rise, within its span of {} to {} UTC",
                    track.first().iso(TimeScale::utc), track.last().iso(TimeScale::utc)));
  }
  const Epoch first =
      std::min(to, Epoch::parse((from + 0.4995).iso(TimeScale::utc, 0), TimeScale::utc));
  const int slots = job.slots.value_or(usual_slots);
  const double step_s =
      job.every_h ? std::round(hour_s * *job.every_h) : std::floor((to - first) / slots + 1e-3);
  if (step_s < 1) {
    if (job.every_h || job.slots > 1)
      throw InputError("the slots would be less than a second apart");
    return {first, INFINITY, 1};
  }
  const double count = job.every_h ? std::floor((to - first + 5e-4) / step_s) + 1 : slots;
  if (count > most_slots)
    throw InputError(fmt::format("that gives {} slots; the limit is {}", count, most_slots));
  return {first, step_s, static_cast<std::size_t>(count)};
}

std::vector<ScheduleSlot> fill_slots(const Scheduler& scheduler, const SlotTimes& times,
                                     Monitor& monitor) {
  std::vector<ScheduleSlot> slots(times.count);
  std::vector<std::string> errors(times.count);
  Progress progress(monitor, "slots", times.count);
  tbb::parallel_for(std::size_t{0}, times.count, [&](std::size_t k) {
    const Epoch time = k == 0 ? times.first : times.at(k);
    try {
      slots[k] = scheduler.slot_at(time, times.step_s);
    } catch (const InputError& error) {
      errors[k] = fmt::format("at {} UTC: {}", time.iso(TimeScale::utc, 0), error.what());
    }
    progress.advance();
  });
  for (const std::string& error : errors) {
    if (!error.empty()) throw InputError(error);
  }
  return slots;
}

// Between two slots, by bisection to a minute.
std::optional<Epoch> first_detection(const Scheduler& scheduler,
                                     const std::vector<ScheduleSlot>& slots, double snr) {
  const auto detects = [snr](const ScheduleSlot& slot) {
    return !slot.frames.empty() && slot.frames.front().signal_to_noise >= snr;
  };
  const auto found = std::ranges::find_if(slots, detects);
  if (found == slots.end()) return std::nullopt;
  Epoch late = found->time;
  Epoch early = found == slots.begin() ? late : found[-1].time;
  while (late - early > 60) {
    const Epoch middle = early + (late - early) / 2;
    (detects(scheduler.slot_at(middle, 0)) ? late : early) = middle;
  }
  return late;
}

void add_ground_views(const PlanJob& job, const Scheduler& scheduler, PlanResult& result) {
  const Planner& planner = scheduler.planner();
  if (!planner.terrain()) return;
  std::vector<GeometryRow> geometries;
  std::vector<View> views;
  for (const ScheduledFrame* frame : result.frames()) {
    geometries.push_back(scheduler.true_geometry(*frame));
    if (frame->exposure.plan.size_px < least_mapped_size_px * job.binning) continue;
    View& view = views.emplace_back(planner.view_of(geometries.back()));
    view.camera = view.camera.binned(job.binning);
  }
  if (views.empty()) return;
  result.scenes = planner.pictures_of(geometries);
  result.terrain = planner.terrain();
  result.coverage = map_coverage(*planner.terrain(), views, job.maplet_cell_m);
}

void warn_of_plan(const PlanJob& job, const PlanResult& result, Monitor& monitor) {
  std::map<std::string, std::size_t> of_slots;
  std::map<std::string, std::size_t> of_frames;
  for (const ScheduleSlot& slot : result.slots) {
    if (!slot.why_skipped.empty()) ++of_slots["no frame, as " + slot.why_skipped];
    if (slot.mosaic.is_cut && !slot.frames.empty())
      ++of_slots
          ["the mosaic covers only a part of the target: it is limited by `most_tiles`, or by the "
           "time left"];
    for (const ScheduledFrame& frame : slot.frames) {
      for (const std::string& caution : frame.exposure.cautions) ++of_frames[caution];
      if (slot.frames.size() > 1 && frame.exposure.plan.exposure_s > job.tile_interval_s)
        ++of_frames["the exposure is longer than `tile_interval_s`"];
    }
  }
  for (const auto& [cause, count] : of_slots)
    monitor.warn(fmt::format("{} of {} slots: {}", count, result.slots.size(), cause));
  const std::size_t frames = result.frames().size();
  for (const auto& [cause, count] : of_frames)
    monitor.warn(fmt::format("{} of {} frames: {}", count, frames, cause));
}

PlanResult plan_frames(const PlanJob& job, Monitor& monitor) {
  const Scheduler scheduler(job, monitor);
  PlanResult result{.slots = fill_slots(scheduler, slot_times(job, scheduler.track()), monitor),
                    .camera = scheduler.planner().model(),
                    .binning = job.binning,
                    .detection_snr = job.detection_snr};
  result.first_detection = first_detection(scheduler, result.slots, job.detection_snr);
  add_ground_views(job, scheduler, result);
  warn_of_plan(job, result, monitor);
  if (result.frames().empty()) result.no_result_reason = "no slot is within the limits";
  return result;
}

Options schedule_options(PlanJob& job) {
  return {
      Option("trajectory", &job.trajectory, "", "A table, an OEM or an SPK, with its covariance")
          .positional("TRAJECTORY")
          .required(),
      {"sun", &job.sun, "FILE", "The Sun's positions, if the trajectory lacks them"},
      Option("sigma_m", &job.sigma_m, "M",
             "The position's error on each axis, in place of the covariance")
          .within(0, 1e13),
      {"from", &job.from, "UTC", "The first slot (default: the trajectory's start)"},
      {"to", &job.to, "UTC", "The end (default: the trajectory's)"},
      Option("every_h", &job.every_h, "H", "The time between slots; each has a frame or a mosaic")
          .within(1e-4, 1e6),
      Option("slots", &job.slots, "N", "Or their number (default {})")
          .by_default(usual_slots)
          .within(1, most_slots),
      Option("latitude_deg", &job.latitude_deg, "DEG",
             "Point at this site, and not at the whole body")
          .within(-90, 90),
      Option("longitude_deg", &job.longitude_deg, "DEG", "Of the site, eastwards")
          .within(-360, 360),
      Option("site_radius_m", &job.site_radius_m, "M", "The ground to cover around it (default {})")
          .within(0, 1e7),
      Option("least_phase_deg", &job.least_phase_deg, "DEG",
             "Skip a slot at a lower phase angle (default {})")
          .within(0, 180),
      Option("most_phase_deg", &job.most_phase_deg, "DEG", "Or at a higher one (default {})")
          .within(0, 180),
      Option("least_sun_deg", &job.least_sun_deg, "DEG",
             "Or with the Sun nearer the boresight (default {})")
          .within(0, 180)};
}

Options mosaic_options(PlanJob& job) {
  return {
      Option("sigmas", &job.sigmas, "N", "How much of the error to cover (default {})")
          .within(0, 100),
      Option("pointing_sigma_deg", &job.pointing_sigma_deg, "DEG",
             "The error of the pointing (default {})")
          .within(0, 10),
      Option("overlap", &job.overlap, "SHARE", "Of neighbouring tiles, at least (default {})")
          .within(0, 0.9),
      Option("most_tiles", &job.most_tiles, "N", "In a mosaic (default {})").within(1, 1000),
      Option("tile_interval_s", &job.tile_interval_s, "S", "From one tile to the next (default {})")
          .within(1, day_s),
      Option("binning", &job.binning, "N", "Of the frames (default {})").within(1, 64),
      Option("faintest_mag", &job.faintest_mag, "MAG",
             "What no exposure gets beyond, at five sigmas (NAVCAM: 11)")
          .within(-30, 50),
      Option("detection_snr", &job.detection_snr, "N",
             "The signal-to-noise ratio of a detection (default {})")
          .within(0.1, 1e6),
      Option("maplet_cell_m", &job.maplet_cell_m, "M",
             "For the map of where maplets could be built (default: a pixel)")
          .within(1e-6, 1e6)};
}

}  // namespace

std::vector<const ScheduledFrame*> PlanResult::frames() const {
  std::vector<const ScheduledFrame*> all;
  for (const ScheduleSlot& slot : slots) {
    for (const ScheduledFrame& frame : slot.frames) all.push_back(&frame);
  }
  return all;
}

Declaration declare(PlanJob& job) {
  return {"plan",
          "Schedule frames along a trajectory: pointing, mosaics, exposures and coverage",
          schedule_options(job) + mosaic_options(job) + exposure_options(job.exposure),
          {"schedule.csv", "coverage.csv", "pointing.*"}};
}

PlanResult run(const PlanJob& job, Observer& observer) {
  return monitored(job, observer, plan_frames);
}

}  // namespace cometnav::jobs
