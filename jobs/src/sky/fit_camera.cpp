#include "cometnav/jobs/fit_camera.hpp"

#include <algorithm>
#include <variant>

#include <fmt/format.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/mission.hpp"
#include "cometnav/imaging/star_calibration.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/source_finding.hpp"
#include "cometnav/internal/star_matching.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/stars.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

#include "landmarks/measure.hpp"
#include "sky/star_batch.hpp"

namespace cometnav::jobs {
namespace {

constexpr int most_calibration_rounds = 5;

/// A built-in camera's levels stay out of the file: each frame's label knows them better.
std::optional<CameraModel> nominal_camera(const FitCameraJob& job, const MissionCamera* mission) {
  const std::string own(mission != nullptr ? mission->name : "");
  const std::string& given = job.stars.sky.reading.camera;
  const std::string name = given.empty() ? own : given;
  if (std::optional<CameraModel> model = built_in_camera(name)) {
    model->detector = {};
    model->base = model->name;
    return model;
  }
  if (given.empty() || has_kernel_signature(name)) return std::nullopt;
  return load_camera(name);
}

Options options_on_body(FitCameraJob& job) {
  return Options{
             {"body", &job.body, "YAML",
              "Calibrate on this body's landmarks, in the place of stars"},
             {"maplets", &job.maplets, "FITS", "With `body`: track these maplets"},
             Option("range_sigma_m", &job.range_sigma_m, "M",
                    "With `body`: the frames' distances hold to this, and give the focal length")
                 .at_least(1e-6),
             {"keep_spikes", &job.stars.sky.cleaning.keep_spikes,
              "With `body`: do not repair hot pixels and cosmic rays"}} +
         options_of(job.finding);
}

Options options_on_stars(FitCameraJob& job) {
  return options_of(job.stars.matching) + options_of(job.stars.sky.sources);
}

FitCameraResult fit_on_stars(const FitCameraJob& job, Monitor& monitor) {
  CameraFromStars fit{solve_frames(job.stars, monitor, false)};
  std::vector<CalibrationFrame> frames;
  const MissionCamera* mission = nullptr;
  bool holds_aberration = false;
  for (const StarFrame& seen : fit.stars.frames) {
    if (!seen.solution.solved || seen.solution.is_accepted) continue;
    fit.instrument = seen.frame.instrument;
    mission = seen.frame.readout ? seen.frame.mission : nullptr;
    frames.emplace_back(seen.frame, seen.sources, seen.solution);
    holds_aberration |= frames.back().stated_pointing && !seen.solution.view.observer;
  }
  fit.calibration = calibrate_camera(frames, {nominal_camera(job, mission), job.degree});
  if (!fit.calibration.fitted) {
    const std::string reason =
        fit.stars.found() ? fit.calibration.reason : fit.stars.no_result_reason;
    return {{reason}, std::move(fit)};
  }
  if (holds_aberration)
    monitor.warn("without the camera's velocity, aberration is part of the alignment");
  if (!fit.calibration.magnitude_scatter)
    monitor.warn("no magnitude curve: it needs exposure times, and three unsaturated stars");
  return {{}, std::move(fit)};
}

std::vector<LandmarkFrame> matched_frames(const LandmarksResult& measured) {
  std::vector<LandmarkFrame> frames;
  for (const FrameOutcome& frame : measured.frames) {
    if (!frame.matched()) continue;
    frames.push_back({frame.name, frame.readout, frame.predicted, frame.found.pose_on_shape,
                      frame.found.sightings});
  }
  return frames;
}

FitCameraResult fit_on_landmarks(const FitCameraJob& job, Monitor& monitor) {
  const LandmarksJob measuring{job.stars.frames,      job.body,
                               job.maplets,           job.finding,
                               job.stars.sky.reading, job.stars.sky.cleaning};
  CameraFromLandmarks fit{measure_landmarks(measuring, monitor)};
  LandmarksResult& measured = fit.landmarks;
  if (!measured.found()) return {{measured.no_result_reason}, std::move(fit)};

  const FrameOutcome& first = *std::ranges::find_if(measured.frames, &FrameOutcome::matched);
  LandmarkCalibrationOptions options{.max_degree = job.degree, .range_sigma_m = job.range_sigma_m};
  options.shape_errors = measured.shape_errors;
  options.nominal = nominal_camera(job, first.mission)
                        .value_or(CameraModel{first.camera, first.predicted.camera});
  fit.nominal_name = options.nominal.name;
  LandmarkCalibration& calibration = fit.calibration.emplace(
      calibrate_camera(matched_frames(measured), measured.landmarks, options));
  for (int round = 1; calibration.fitted && !calibration.settled && round < most_calibration_rounds;
       ++round) {
    const Monitor::Hush repeated_warnings(monitor);
    measured = measure_landmarks(measuring, monitor, calibration.model.camera);
    calibration =
        calibrate_camera(matched_frames(measured), measured.landmarks, options, &calibration);
  }
  if (calibration.fitted && !calibration.settled)
    monitor.warn("the camera still changed in the last round; give it as `camera`, and run again");
  if (const std::string caution = fit.caution(); !caution.empty()) monitor.warn(caution);
  return {{calibration.reason}, std::move(fit)};
}

FitCameraResult fit_camera(const FitCameraJob& job, Monitor& monitor) {
  const bool on_body = !job.body.empty();
  for (const std::string& name : changed_options(job, on_body ? options_on_stars : options_on_body))
    monitor.warn(fmt::format("`{}` is not used {} `body`", name, on_body ? "with" : "without"));
  return on_body ? fit_on_landmarks(job, monitor) : fit_on_stars(job, monitor);
}

}  // namespace

std::string CameraFromLandmarks::caution() const {
  constexpr double ample_field_share = 0.8;
  if (!calibration || !calibration->fitted || calibration->field_share >= ample_field_share)
    return {};
  return fmt::format(
      "the landmarks reach {:.0f} % of the way to the corners; beyond, the distortion is "
      "extrapolated",
      100 * calibration->field_share);
}

const CameraModel* FitCameraResult::model() const {
  if (!found()) return nullptr;
  if (const auto* on_stars = std::get_if<CameraFromStars>(&fit))
    return &on_stars->calibration.model;
  const std::optional<LandmarkCalibration>& calibration =
      std::get<CameraFromLandmarks>(fit).calibration;
  return calibration ? &calibration->model : nullptr;
}

Declaration declare(FitCameraJob& job) {
  const Options degree{Option("degree", &job.degree, "N",
                              "The most that the distortion may have, 1 to 5 (default: {})")
                           .within(1, 5)};
  return {"fit camera",
          "Calibrate a camera on stars, or on a body's landmarks",
          options_of(job.stars) + options_on_body(job) + degree,
          {"camera.yaml"}};
}

FitCameraResult run(const FitCameraJob& job, Observer& observer) {
  return monitored(job, observer, fit_camera);
}

}  // namespace cometnav::jobs
