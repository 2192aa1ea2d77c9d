#include "frames/batch.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/table.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/direction.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/internal/frame_reading.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/internal/star_matching.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh.hpp"

#include "direction/setup.hpp"

namespace cometnav::jobs {
namespace {

// Stars take the aberration out with or without an observer, since they share it.
void turn_into_directions(const AttitudeOptions& options, std::vector<DirectionOutcome>& frames) {
  std::map<std::string, AlignmentHistory> histories;
  for (const DirectionOutcome& frame : frames) {
    AlignmentHistory& history = histories.try_emplace(frame.camera, options).first->second;
    if (frame.stars > 0 && frame.geometry.camera_from_j2000)
      history.add(frame.time, *frame.geometry.camera_from_j2000, frame.view);
  }
  for (DirectionOutcome& frame : frames) {
    if (!frame.target.found()) continue;
    frame.attitude = frame.stars > 0 ? AttitudeSource::stars
                                     : histories.at(frame.camera).correct(frame.time, frame.view);
    frame.direction =
        frame.view.direction_at(frame.time, frame.target.pixel, frame.target.covariance_px2);
    frame.direction->apparent = frame.attitude == AttitudeSource::stated && !frame.view.observer;
  }
}

std::map<std::string, Eigen::Vector3d> read_detected(const DirectionJob& job) {
  const Table table = Table::read(job.candidates);
  const double rank = job.rank;
  std::map<std::string, Eigen::Vector3d> directions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.number(row, table.column("rank")) != rank) continue;
    directions[std::string(table.text(row, table.column("frame")))] =
        internal::direction_at(radians(table.number(row, table.quantity("ra_deg"))),
                               radians(table.number(row, table.quantity("dec_deg"))));
  }
  if (directions.empty())
    throw InputError(table.file(), fmt::format("no candidate has the rank {}", rank));
  return directions;
}

// A shape with no rotation still gives the size.
void take_body(const DirectionJob& job, Monitor& monitor, DirectionSetup& setup) {
  if (!job.body.empty()) {
    const Body body = read_body(job.body);
    Mesh mesh = load_mesh(body, monitor);
    setup.radius_m = equal_volume_radius_m(mesh);
    if (body.rotation) {
      setup.shape = KnownShape{Terrain(std::move(mesh)), *body.rotation};
    } else {
      monitor.warn("the body has no rotation, so its shape gives only its size");
    }
  }
  setup.radius_m = job.radius_m.value_or(setup.radius_m);
}

DirectionResult find_directions(const DirectionJob& job, Monitor& monitor) {
  const CameraMotion motion(job.matching.observer);
  DirectionSetup setup{.frames = stated_frames(job.frames, job.sky.reading),
                       .reader = FrameSupply(job.sky.reading),
                       .cleaning = star_cleaning_options(job.sky),
                       .sources = source_options(job.sky.sources),
                       .search_rad = radians(job.search_deg)};
  setup.sources.centre_on_core = true;
  const bool has_stars = !job.matching.catalog.empty();
  // With no velocity, a direction from the label's attitude is marked as apparent, and loses
  // nothing.
  if (has_stars || !job.matching.observer.empty())
    setup.supply_observer = [&](Frame& frame) { motion.supply(frame, monitor); };
  if (has_stars) setup.stars = star_solver(job.matching, monitor);
  if (!job.candidates.empty()) setup.detected = read_detected(job);
  if (job.attitude_noise_deg) setup.attitude.noise_rad = radians(1) * *job.attitude_noise_deg;
  if (job.alignment_deg) setup.attitude.alignment_rad = radians(1) * *job.alignment_deg;
  if (job.slot_h) setup.attitude.slot_s = hour_s * *job.slot_h;
  take_body(job, monitor, setup);
  return measure_directions(setup, monitor);
}

}  // namespace

DirectionResult measure_directions(const DirectionSetup& setup, Monitor& monitor) {
  DirectionResult result;
  std::vector<DirectionOutcome>& frames = result.frames;
  for_each_frame(setup.frames, monitor, [&](const std::filesystem::path& file) -> FrameRest {
    return [&, outcome = measure_direction_frame(setup, file)]() -> FrameVerdict {
      for (const std::string& warning : outcome.warnings)
        monitor.warn_of_frame(outcome.name, warning);
      frames.emplace_back(outcome).target.reason = monitor.reworded(outcome.target.reason);
      if (outcome.target.found()) return std::nullopt;
      return FrameFailure{outcome.name, outcome.target.reason, outcome.bad_input};
    };
  });
  std::stable_sort(frames.begin(), frames.end(),
                   [](const auto& a, const auto& b) { return a.time < b.time; });
  turn_into_directions(setup.attitude, frames);
  if (std::ranges::none_of(
          frames, [](const DirectionOutcome& frame) { return frame.direction.has_value(); }))
    result.no_result_reason =
        frames.size() == 1 ? frames[0].target.reason : "the comet was found in no frame";
  return result;
}

Declaration declare(DirectionJob& job) {
  const AttitudeOptions usual;
  const Options own{
      frames_option(job.frames, "Raw frames of the comet, and any of stars alone; or folders"),
      {"body", &job.body, "YAML",
       "With a shape and a rotation, which a resolved body is matched to"},
      Option("radius_m", &job.radius_m, "M",
             "The mean radius, to correct the centre of light for phase")
          .at_least(0),
      {"candidates", &job.candidates, "CSV", "From detect: which source is the comet"},
      Option("rank", &job.rank, "N", "Of that candidate (default {})").at_least(1),
      Option("search_deg", &job.search_deg, "DEG",
             "How far off the predicted direction may be (default {})")
          .within(0, 180),
      Option("attitude_noise_deg", &job.attitude_noise_deg, "DEG",
             "The error of each frame's pointing (default {})")
          .by_default(degrees(usual.noise_rad))
          .within(0, 180),
      Option("alignment_deg", &job.alignment_deg, "DEG",
             "The error that a camera's frames share (default {})")
          .by_default(degrees(usual.alignment_rad))
          .within(0, 180),
      Option("slot_h", &job.slot_h, "H", "How far in time a star frame may be (default {})")
          .by_default(usual.slot_s / hour_s)
          .within(0, 180)};
  return {"direction", "Measure a distant comet's direction and brightness, for od and period",
          own + options_of(job.matching) + options_of(job.sky)};
}

DirectionResult run(const DirectionJob& job, Observer& observer) {
  return monitored(job, observer, find_directions);
}

}  // namespace cometnav::jobs
