#include "planning/expected_frames.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/imaging/frame_reader.hpp"
#include "cometnav/landmarks/pointing_plan.hpp"

namespace cometnav::jobs {
namespace {

// The centre of a larger body is not measured: it is for landmarks.
constexpr double most_centred_size_px = 150;
// How far the centre of a resolved body is off, over its diameter.
constexpr double centre_error_share = 0.05;

// With a time and a camera, and a pointing if their table has one.
std::vector<Frame> frames_of_entry(const PlannedFrames& planned, const CameraModel& model) {
  if (!planned.table.empty())
    return FrameReader({.camera = planned.camera, .geometry_table = planned.table})
        .planned_frames();
  std::vector<Frame> frames;
  for (const Epoch& time : planned.times)
    frames.push_back({.name = time.iso(TimeScale::utc),
                      .time = time,
                      .camera = model.camera.binned(planned.binning)});
  return frames;
}

View view_from(const Frame& frame, const DynamicState& state) {
  const Eigen::Vector3d sun_m = -state.comet_position_m;
  const Eigen::Matrix3d attitude =
      frame.geometry.camera_from_j2000.value_or(LineOfAim{state.position_m, sun_m}.attitude());
  return {frame.camera.value_or(Camera()),
          {attitude * state.body_from_j2000.transpose(), state.body_from_j2000 * state.position_m},
          state.body_from_j2000 * sun_m.normalized()};
}

bool shows_centre(const View& view) {
  const std::optional<Eigen::Vector2d> pixel =
      view.camera.project(view.pose.to_camera(Eigen::Vector3d::Zero()));
  return pixel && pixel->minCoeff() >= 0 && pixel->x() < view.camera.width &&
         pixel->y() < view.camera.height;
}

}  // namespace

ExpectedFrames::ExpectedFrames(const StartedPlan& plan, const std::optional<LandmarkFinder>& finder,
                               Monitor& monitor)
    : plan_(plan), finder_(finder), monitor_(monitor), survey_{.radius_m = plan.surface.radius_m} {
  if (!finder) return;
  const ShapeErrors& errors = finder->shape_errors();
  survey_.shift_sigma_m = errors.shift_sigma_m;
  survey_.scale_sigma = errors.scale_sigma;
  survey_.turn_sigma_rad = errors.turn_sigma_rad;
  survey_.landmark_sigma_m = errors.own_sigma_m;
}

void ExpectedFrames::add(const PlannedFrames& frames, OrbitRun& run, ScheduleYield& yield) {
  if (!run.dynamics.sun) throw InputError("frames need the key \"sun\", for their light");
  const CameraModel model = load_camera(frames.camera);
  const std::vector<Frame> planned = frames_of_entry(frames, model);
  std::vector<Epoch> times;
  times.reserve(planned.size());
  for (const Frame& frame : planned) times.push_back(frame.time.value_or(Epoch()));
  const std::vector<DynamicState> states = nominal_states(plan_.run, times, plan_.surface);

  std::vector<std::vector<LandmarkObservation>> sightings(planned.size());
  if (finder_) {
    Progress progress(monitor_, "frames", planned.size());
    tbb::parallel_for(std::size_t{0}, planned.size(), [&](std::size_t k) {
      sightings[k] =
          finder_->expected_observations(view_from(planned[k], states[k]), frames.sigma_px);
      progress.advance();
    });
  }

  MeasurementGroup group{.name = frames.name, .image_correlation = frames.image_correlation};
  for (std::size_t k = 0; k < planned.size(); ++k) {
    const View view = view_from(planned[k], states[k]);
    const double pixel_rad = view.camera.pixel_angle_rad();
    const double size_rad = 2 * plan_.surface.radius_m / states[k].position_m.norm();
    if (!sightings[k].empty()) {
      for (LandmarkObservation& sighting : sightings[k]) {
        sighting.time = times[k];
        if (seen_.insert(sighting.landmark).second)
          run.landmarks.push_back(landmark_with(sighting.landmark, finder_.value().landmarks()));
      }
      yield.sightings += sightings[k].size();
      survey_.sightings[model.instrument()] += sightings[k].size();
      group.images.push_back(
          {.name = planned[k].name,
           .camera = model.instrument(),
           .time = times[k],
           .camera_from_j2000 = view.pose.camera_from_body * states[k].body_from_j2000,
           .pixel_rad = pixel_rad,
           .landmarks = std::move(sightings[k])});
    } else if (size_rad < most_centred_size_px * pixel_rad && shows_centre(view)) {
      const PlannedSeries centre{
          PlannedSeries::Kind::direction,
          "",
          {times[k]},
          std::hypot(frames.sigma_px * pixel_rad, centre_error_share * size_rad)};
      group.directions.push_back(
          expected_measurements(centre, {&states[k], 1}, {}).directions.front());
    }
  }
  yield.frames += planned.size();
  yield.frames_with_landmarks += group.images.size();
  yield.frames_with_centre += group.directions.size();
  survey_.frames += group.images.size();
  survey_.focal_length_relative_sigma =
      std::max(survey_.focal_length_relative_sigma, model.camera.focal_length_relative_sigma);
  if (!group.images.empty() || !group.directions.empty())
    run.measurements.push_back(std::move(group));
}

}  // namespace cometnav::jobs
