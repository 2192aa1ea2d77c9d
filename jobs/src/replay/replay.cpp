#include "cometnav/jobs/replay.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/landmark_finding.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/internal/raw_counts.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/orbit_run.hpp"

#include "maplets/database.hpp"
#include "replay/briefing.hpp"
#include "replay/health.hpp"

namespace cometnav::jobs {
namespace {

double usual_gamma(const MapletDatabase& database) {
  std::vector<double> gammas;
  gammas.reserve(database.frames.size());
  for (const MapletFrame& frame : database.frames) gammas.push_back(frame.gamma);
  return gammas.empty() ? 1 : internal::median(gammas);
}

std::deque<Manoeuvre> burns_among(const ReplayJob& job, std::span<const RecordedFrame> frames,
                                  Monitor& monitor) {
  std::deque<Manoeuvre> burns;
  if (job.manoeuvres.empty()) return burns;
  for (const Manoeuvre& burn : read_manoeuvre_table(job.manoeuvres)) {
    if (burn.time >= frames.front().time && burn.time <= frames.back().time) {
      burns.push_back(burn);
    } else {
      monitor.warn(fmt::format("the manoeuvre {} is outside the time of the frames, and is ignored",
                               burn.name));
    }
  }
  std::ranges::stable_sort(burns, {}, &Manoeuvre::time);
  return burns;
}

// A burn of unknown direction is all error.
bool fly_burn(const Manoeuvre& burn, FlightLoop& loop) {
  if (!burn.direction) return loop.manoeuvre(burn.time, Eigen::Vector3d::Zero(), burn.delta_v_m_s);
  const ManoeuvreEstimate usual;
  return loop.manoeuvre(burn.time, burn.delta_v_m_s * *burn.direction,
                        std::max(burn.sigma_m_s.value_or(usual.scale_sigma * burn.delta_v_m_s),
                                 usual.direction_sigma_rad * burn.delta_v_m_s));
}

bool is_same_view(const Camera& one, const Camera& other) {
  return one.width == other.width && one.height == other.height &&
         one.principal_point_px.isApprox(other.principal_point_px) &&
         one.pixel_from_plane.isApprox(other.pixel_from_plane);
}

ReplayedFrame fly_frame(const RecordedFrame& recorded, const Image<std::uint16_t>* pixels,
                        FlightLoop& loop) {
  ReplayedFrame frame{recorded.name};
  if (pixels != nullptr) {
    // The exposure only teaches the loop to plan the next one, which a replay does not do.
    frame.outcome =
        loop.process({recorded.time, 1,
                      recorded.geometry.camera_from_j2000.value_or(Eigen::Matrix3d::Identity()),
                      pixels->view(), !recorded.geometry.camera_from_j2000});
  }
  if (frame.outcome.status == FlightStatus::bad_frame &&
      !loop.manoeuvre(recorded.time, Eigen::Vector3d::Zero(), 0)) {
    frame.outcome.status = FlightStatus::lost;
  }
  frame.landmarks = std::exchange(frame.outcome.landmarks, {}).size();
  frame.estimate = loop.estimate();
  return frame;
}

ReplayResult replay_frames(const ReplayJob& job, Monitor& monitor) {
  const Body body = read_body(job.body);
  const MapletDatabase database = read_maplets_of(body, job.maplets, monitor);
  if (std::ranges::all_of(database.maplets, &Maplet::changed))
    throw InputError(job.maplets, "holds no maplet that is not flagged");
  const FrameSupply reader(job.reading);
  const std::vector<RecordedFrame> frames = recorded_frames(job, reader, monitor);
  const Reflectance reflectance = finder_options({.photometry = job.photometry}).reflectance;
  const RecordedFrame& middle = frames[frames.size() / 2];
  const std::vector<std::byte> block = flight_block_of(
      database, &body,
      body.required_rotation().body_from_j2000(middle.time) *
          middle.geometry.sun_position_m.value_or(Eigen::Vector3d::UnitX()).normalized(),
      reflectance, monitor);
  const std::optional<FlightMap> map = map_in_block(block);
  if (!map) throw InputError(job.maplets, "holds a maplet that the flight loop cannot take");
  const std::vector<Eigen::Vector3f> stars = stars_for(job, frames, monitor);
  std::deque<Manoeuvre> burns = burns_among(job, frames, monitor);
  const double gamma = job.gamma.value_or(usual_gamma(database));

  FlightSetup setup = flight_setup_for(job, body, *map, frames);
  setup.reflectance = reflectance;
  setup.stars = stars;
  setup.response = internal::raw_counts_of(reader.read(frames.front().file), gamma).response;
  setup.exposure.target_dn = (setup.response.background_dn + setup.response.saturation_dn) / 2;
  std::optional<FlightLoop> loop = FlightLoop::create(setup);
  if (!loop) throw InputError(fmt::format("the flight loop cannot start: {}", setup.fault()));

  ReplayResult result{.body_name = body.name};
  Progress progress(monitor, "Flying", frames.size());
  for (const RecordedFrame& recorded : frames) {
    bool is_followed = true;
    for (; !burns.empty() && burns.front().time <= recorded.time; burns.pop_front())
      is_followed &= fly_burn(burns.front(), *loop);
    std::optional<internal::RawCounts> raw;
    if (is_same_view(recorded.camera, setup.camera)) {
      raw = internal::raw_counts_of(reader.read(recorded.file), gamma);
    } else {
      monitor.warn_of_frame(recorded.name,
                            "its camera, window or binning is not the first frame's, so it is "
                            "not used");
    }
    ReplayedFrame frame = fly_frame(recorded, raw ? &raw->pixels : nullptr, *loop);
    if (!is_followed || frame.outcome.status == FlightStatus::lost) {
      monitor.warn(fmt::format("the motion cannot be followed to {}, so the replay ends before it",
                               recorded.name));
      break;
    }
    warn_of_health(frame, monitor);
    result.frames.push_back(std::move(frame));
    progress.advance();
  }
  warn_of_lasting_misfit(result.frames, monitor);
  if (result.frames_used() == 0) result.no_result_reason = "the loop could use no frame";
  return result;
}

}  // namespace

std::size_t ReplayResult::frames_used() const {
  return std::ranges::count_if(frames, &ReplayedFrame::was_used);
}

std::size_t ReplayResult::recoveries() const {
  return std::ranges::count_if(frames,
                               [](const ReplayedFrame& frame) { return frame.outcome.recovered; });
}

Declaration declare(ReplayJob& job) {
  const internal::NavigationOptions usual;
  const Options own{
      frames_option(job.frames, "Frames of one camera, or folders of them"),
      body_option(job.body, "The body file, with its GM and rotation"),
      Option("maplets", &job.maplets, "FITS", "The map, from `cometnav maplets`").required(),
      {"manoeuvres", &job.manoeuvres, "CSV", "Their names, times and planned sizes"},
      {"photometry", &job.photometry, "YAML", "A fitted reflectance law (default: that of 67P)"},
      {"catalog", &job.catalog, "FILE", "A star catalogue or its index, to refine the attitude"},
      {"features", &job.features, "",
       "Where a frame gives nothing else, track the ground from the one before"},
      Option("gamma", &job.gamma, "G",
             "The tone curve of pictures (default: that of the maplets' frames)")
          .within(0.2, 5),
      Option("position_sigma_m", &job.position_sigma_m, "M",
             "Of the first frame's position (default: 2 % of the range)")
          .within(1e-3, 1e9),
      Option("velocity_sigma_m_s", &job.velocity_sigma_m_s, "M_S",
             "Of the first velocity (default: what follows from that)")
          .within(1e-9, 1e4),
      Option("acceleration_sigma_m_s2", &job.acceleration_sigma_m_s2, "M_S2",
             "The forces that the loop lacks (default: as large as solar pressure)")
          .within(1e-14, 1),
      Option("attitude_noise_deg", &job.attitude_noise_deg, "DEG",
             "The error of each frame's pointing (default {})")
          .by_default(usual.attitude_noise_deg)
          .within(1e-6, 10),
      Option("alignment_deg", &job.alignment_deg, "DEG",
             "The error that the frames share (default {})")
          .by_default(usual.alignment_deg)
          .within(1e-6, 10),
      Option("most_landmarks", &job.most_landmarks, "N", "In one frame (default {})")
          .within(6, 10'000),
      Option("search_px", &job.search_px, "PX", "How far a maplet is looked for (default {})")
          .within(8, 1024)};
  return {"replay", "Run the on-board loop over recorded frames", own + options_of(job.reading)};
}

ReplayResult run(const ReplayJob& job, Observer& observer) {
  return monitored(job, observer, replay_frames);
}

}  // namespace cometnav::jobs
