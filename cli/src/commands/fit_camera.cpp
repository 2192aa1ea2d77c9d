#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/units.hpp"

#include "commands/commands.hpp"
#include "landmarks/calibration.hpp"
#include "landmarks/options.hpp"
#include "report/report.hpp"
#include "stars/page.hpp"

namespace cometnav::cli {
namespace {

Json json_of_calibration(const CameraCalibration& calibration) {
  const CameraModel& model = calibration.model;
  Json json{{"stars", calibration.stars.size()},
            {"focal_length_px", json_of(model.camera.pixel_from_plane.diagonal().cwiseAbs())},
            {"focal_length_sigma_px", calibration.focal_length_sigma_px},
            {"mirrored", model.camera.mirrored()},
            {"terms", calibration.terms},
            {"rms_px", calibration.rms_px},
            {"pinhole_rms_px", calibration.pinhole_rms_px}};
  if (!calibration.alignments_rad.empty())
    json["alignment_deg"] = json_of(degrees(1) * model.alignment_rad);
  if (const auto& scatter = calibration.alignment_scatter_rad)
    json["alignment_scatter_deg"] = json_of(degrees(1) * *scatter);
  if (calibration.magnitude_scatter && model.detector.magnitude_curve) {
    json["magnitude_zero_point"] = model.detector.magnitude_curve->zero_point;
    json["magnitude_slope"] = model.detector.magnitude_curve->slope;
    json["magnitude_scatter"] = *calibration.magnitude_scatter;
  }
  return json;
}

/// A built-in camera's levels stay out of the file: each frame's label knows them better.
std::optional<CameraModel> nominal_camera(const Arguments& arguments,
                                          const MissionCamera* mission) {
  const std::string own(mission != nullptr ? mission->name : "");
  const std::string name = arguments.has("--camera") ? arguments.text("--camera") : own;
  if (std::optional<CameraModel> model = built_in_camera(name)) {
    model->detector = {};
    model->base = model->name;
    return model;
  }
  if (!arguments.has("--camera") || has_kernel_signature(name)) return std::nullopt;
  return load_camera(name);
}

std::vector<Parameter> body_parameters() {
  return std::vector{
             option("--body", "YAML", "Calibrate on this body's landmarks, in the place of stars"),
             option("--maplets", "FITS", "With --body: track these maplets"),
             option("--range-sigma-m", "M",
                    "With --body: the frames' distances hold to this, and give the focal length"),
             flag("--keep-spikes", "With --body: do not repair hot pixels and cosmic rays")} +
         finder_parameters();
}

void warn_of_unused(const Arguments& arguments, Console& console) {
  const bool on_body = arguments.has("--body");
  const std::vector<Parameter> shared = landmark_parameters();
  for (const Parameter& parameter : on_body ? star_batch_parameters() : body_parameters()) {
    const bool is_shared =
        on_body && std::ranges::count(shared, parameter.name, &Parameter::name) > 0;
    if (arguments.has(parameter.name) && !is_shared)
      console.warn(
          fmt::format("{} is not used {} --body", parameter.name, on_body ? "with" : "without"));
  }
}

Result run_fit_camera(const Arguments& arguments, Console& console) {
  const std::filesystem::path folder = arguments.out_folder();
  const auto degree = static_cast<int>(arguments.integer("--degree", 1, 5).value_or(5));
  warn_of_unused(arguments, console);
  if (arguments.has("--body")) {
    return fit_camera_to_landmarks(
        arguments, degree, [&](const MissionCamera* own) { return nominal_camera(arguments, own); },
        console);
  }
  std::vector<CalibrationFrame> frames;
  std::string instrument;
  const MissionCamera* mission = nullptr;
  bool holds_aberration = false;
  StarBatch batch = solve_frames(arguments, console, false, [&](const StarFrame& seen) {
    if (!seen.solution.solved || seen.solution.is_accepted) return;
    instrument = seen.frame.instrument;
    mission = seen.frame.readout ? seen.frame.mission : nullptr;
    frames.emplace_back(seen.frame, seen.sources, seen.solution);
    holds_aberration |= frames.back().stated_pointing && !seen.solution.view.observer;
  });
  const CameraCalibration calibration =
      calibrate_camera(frames, {nominal_camera(arguments, mission), degree});
  Result result;
  result.json["frames_solved"] = batch.solved;
  report::Report page(folder / "report.html", "Camera calibration", instrument);
  page.append(report::section("Frames", star_frames_table(batch, false)));
  if (calibration.fitted) {
    if (holds_aberration)
      console.warn("without the camera's velocity, aberration is part of the alignment");
    if (!calibration.magnitude_scatter)
      console.warn("no magnitude curve: it needs exposure times, and three unsaturated stars");
    page.finish(calibration_summary(calibration));
    write_camera_file(calibration.model, folder / "camera.yaml");
    result.json.update(json_of_calibration(calibration));
    result.json["camera"] = (folder / "camera.yaml").string();
  } else {
    result.no_result_reason = batch.solved == 0 ? batch.no_result_reason : calibration.reason;
    page.finish(report::notice(report::Severity::failure, result.no_result_reason));
  }
  result.json["out"] = folder.string();
  result.text = outline(result.json);
  result.json["frames"] = std::move(batch.json);
  return result;
}

}  // namespace

Command fit_camera_command() {
  return {.name = "fit camera",
          .summary = "Calibrate a camera on stars, or on a body's landmarks",
          .example = "cometnav fit camera frames/ --catalog sky/stars.idx",
          .parameters =
              star_batch_parameters() + body_parameters() +
              std::vector{option("--degree", "N",
                                 "The most that the distortion may have, 1 to 5 (default: 5)")},
          .writes = true,
          .may_write = {"camera.yaml"},
          .run = run_fit_camera};
}

}  // namespace cometnav::cli
