#include "replay/briefing.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <tuple>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/star_catalogue.hpp"

#include "frames/batch.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::jobs {
namespace {

constexpr double start_sigma_share = 0.02;  // of the range
constexpr double least_start_interval_s = 600;
// Of sunlight at 1 au, on 0.02 m^2/kg that reflects a third of it.
constexpr double usual_solar_pressure_m_s2 = 1.2e-7;

constexpr std::size_t stars_a_frame = 300;
// Of the range that is guessed for a frame with no position.
constexpr double unknown_start_sigma_share = 10;

// The body is taken to span half of the field, and to be fully lit if there is no pointing either.
Eigen::Vector3d guessed_position_m(const RecordedFrame& frame, double radius_m) {
  const double range_m =
      std::max(3 * radius_m, 4 * radius_m / (frame.camera.width * frame.camera.pixel_angle_rad()));
  if (frame.geometry.camera_from_j2000) return -range_m * frame.geometry.camera_from_j2000->row(2);
  return range_m * frame.geometry.sun_position_m.value_or(Eigen::Vector3d::UnitX()).normalized();
}

// The labels' positions serve only here.
void set_start(const ReplayJob& job, std::span<const RecordedFrame> frames, FlightSetup& setup) {
  const RecordedFrame& first = frames.front();
  const bool is_placed = first.geometry.position_m.has_value();
  if (!is_placed && setup.index.empty())
    throw InputError(first.file, "the first frame needs a position to start from; give `geometry`");
  const Eigen::Vector3d position_m =
      first.geometry.position_m.value_or(guessed_position_m(first, setup.radius_m));
  setup.time = first.time;
  setup.state.position_m = position_m;
  setup.position_sigma_m = job.position_sigma_m.value_or(
      (is_placed ? start_sigma_share : unknown_start_sigma_share) * position_m.norm());
  const double circular_m_s = std::sqrt(setup.dynamics.gm_m3_s2 / position_m.norm());

  // With no better knowledge it may be on any bound orbit, or crossing its own range in a day.
  setup.velocity_sigma_m_s = std::max(circular_m_s, position_m.norm() / day_s);
  const auto later = std::ranges::find_if(frames, [&](const RecordedFrame& frame) {
    return frame.geometry.position_m && frame.time - first.time >= least_start_interval_s;
  });
  if (is_placed && first.geometry.velocity_m_s) {
    setup.state.velocity_m_s = *first.geometry.velocity_m_s;
    setup.velocity_sigma_m_s = setup.position_sigma_m / position_m.norm() *
                               std::max(setup.velocity_sigma_m_s, setup.state.velocity_m_s.norm());
  } else if (is_placed && later != frames.end()) {
    const double interval_s = later->time - first.time;
    setup.state.velocity_m_s = (*later->geometry.position_m - position_m) / interval_s;
    setup.velocity_sigma_m_s = std::numbers::sqrt2 * setup.position_sigma_m / interval_s +
                               circular_m_s * circular_m_s / position_m.norm() * interval_s / 2;
  }
  setup.velocity_sigma_m_s = job.velocity_sigma_m_s.value_or(setup.velocity_sigma_m_s);
}

Trajectory sun_of_recording(std::span<const RecordedFrame> frames) {
  std::map<Epoch, Eigen::Vector3d> sun_m;
  for (const RecordedFrame& frame : frames)
    sun_m.emplace(frame.time, frame.geometry.sun_position_m.value_or(Eigen::Vector3d::Zero()));
  const std::vector<TimedState> knots = sun_knots(sun_m);
  if (knots.size() > 1) return trajectory_through(knots, "the frames' Sun");
  return steady_motion(frames.front().time, {sun_m.begin()->second});
}

}  // namespace

std::vector<RecordedFrame> recorded_frames(const ReplayJob& job, const FrameSupply& reader,
                                           Monitor& monitor) {
  std::vector<RecordedFrame> frames;
  FrameFiles names;
  for_each_frame(
      stated_frames(job.frames, job.reading), monitor, [&](const auto& file) -> FrameRest {
        const Frame frame = reader.read(file);
        require_metadata(frame, {.pointing = false, .position = false});
        return [&,
                recorded = RecordedFrame{file, frame.name, frame.time.value_or(Epoch()),
                                         frame.camera.value_or(Camera()), frame.geometry},
                warnings = frame.warnings] {
          for (const std::string& warning : warnings) monitor.warn_of_frame(recorded.name, warning);
          FrameVerdict clash = claim_frame_name(names, recorded.name, recorded.file);
          if (!clash) frames.push_back(recorded);
          return clash;
        };
      });
  std::ranges::stable_sort(frames, {}, &RecordedFrame::time);
  return frames;
}

std::vector<Eigen::Vector3f> stars_for(const ReplayJob& job, std::span<const RecordedFrame> frames,
                                       Monitor& monitor) {
  if (job.catalog.empty()) return {};
  const StarCatalogue catalogue = StarCatalogue::open(job.catalog);
  for (const std::string& warning : catalogue.warnings()) monitor.warn(warning);
  std::map<std::tuple<float, double, double>, Eigen::Vector3f> by_magnitude;
  for (const RecordedFrame& frame : frames) {
    if (!frame.geometry.camera_from_j2000) continue;
    const Camera& camera = frame.camera;
    const double field_rad = std::hypot(camera.width, camera.height) * camera.pixel_angle_rad() / 2;
    const Eigen::Vector3d middle =
        frame.geometry.camera_from_j2000->transpose() *
        camera.direction({camera.width / 2, camera.height / 2}).normalized();
    const Trajectory::State observer{
        -frame.geometry.sun_position_m.value_or(Eigen::Vector3d::Zero())};
    for (const Star& star : catalogue.brightest(middle, field_rad, stars_a_frame)) {
      by_magnitude.try_emplace({star.magnitude, star.ra_rad, star.dec_rad},
                               astrometric_direction(star, frame.time, observer).cast<float>());
    }
  }
  std::vector<Eigen::Vector3f> stars;
  stars.reserve(by_magnitude.size());
  for (const auto& [key, direction] : by_magnitude) stars.push_back(direction);
  return stars;
}

FlightSetup flight_setup_for(const ReplayJob& job, const Body& body, const FlightMap& map,
                             std::span<const RecordedFrame> frames) {
  const BodyRotation& rotation = body.required_rotation();
  // A table that does not cover the frames throws here, and not inside the loop.
  for (const RecordedFrame& frame : frames) rotation.at(frame.time);

  const Camera& camera = frames.front().camera;
  const internal::NavigationOptions usual;
  FlightSetup setup{
      .camera = camera,
      .dynamics = {.gm_m3_s2 = body.required_gm_m3_s2(),
                   .harmonics = body.harmonics.value_or(HarmonicCoefficients()),
                   .rotation = rotation,
                   .sun = sun_of_recording(frames)},
      .pointing_sigma_rad = radians(job.attitude_noise_deg.value_or(usual.attitude_noise_deg)),
      .alignment_sigma_rad = radians(job.alignment_deg.value_or(usual.alignment_deg)),
      .max_landmarks = static_cast<std::size_t>(job.most_landmarks),
      .search_px = job.search_px,
      .gm_sigma_m3_s2 = body.gm_sigma_m3_s2.value_or(0),
      .tracks_features = job.features};
  map.give_to(setup);
  // A wrong focal length gives the same wrong range as a wrong scale does.
  setup.map_scale_sigma = std::hypot(map.scale_sigma, camera.focal_length_relative_sigma);
  for (const MapletGrid& grid : map.maplets)
    setup.radius_m += grid.origin_m.norm() / static_cast<double>(map.maplets.size());
  set_start(job, frames, setup);
  const double sun_au =
      frames.front().geometry.sun_position_m.value_or(Eigen::Vector3d::Zero()).norm() /
      astronomical_unit_m;
  setup.acceleration_sigma_m_s2 = job.acceleration_sigma_m_s2.value_or(
      std::max(setup.acceleration_sigma_m_s2, usual_solar_pressure_m_s2 / (sun_au * sun_au)));
  return setup;
}

}  // namespace cometnav::jobs
