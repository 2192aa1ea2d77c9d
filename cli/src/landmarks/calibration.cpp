#include "landmarks/calibration.hpp"

#include <sstream>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

#include "landmarks/options.hpp"
#include "report/report.hpp"
#include "stars/page.hpp"

namespace cometnav::cli {
namespace {

constexpr double ample_field_share = 0.8;
constexpr int most_calibration_rounds = 5;

double focal_length_sigma_px(const Camera& camera) {
  return camera.focal_length_relative_sigma * camera.pixel_from_plane(0, 0);
}

Json json_of_landmark_calibration(const LandmarkCalibration& calibration) {
  const Camera& camera = calibration.model.camera;
  return {{"sightings", calibration.sightings.size()},
          {"focal_length_px", json_of(camera.pixel_from_plane.diagonal().cwiseAbs())},
          {"focal_length_sigma_px", focal_length_sigma_px(camera)},
          {"focal_length_fitted", calibration.fits_focal_length},
          {"mirrored", camera.mirrored()},
          {"terms", calibration.terms},
          {"radial", calibration.radial},
          {"radial_sigma", calibration.radial_sigma},
          {"rms_px", calibration.rms_px},
          {"nominal_rms_px", calibration.nominal_rms_px},
          {"field_share", calibration.field_share}};
}

report::Html landmark_calibration_summary(const LandmarkCalibration& calibration) {
  const Camera& camera = calibration.model.camera;
  std::vector<std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals;
  const std::size_t stride = calibration.sightings.size() / 2000 + 1;
  for (std::size_t k = 0; k < calibration.sightings.size(); k += stride)
    residuals.emplace_back(calibration.sightings[k].pixel, calibration.sightings[k].residual_px);
  return report::tiles(
             {{"Focal length", fmt::format("{:.2f} px", camera.pixel_from_plane(0, 0)),
               calibration.fits_focal_length
                   ? fmt::format("sigma {} px",
                                 internal::significant(focal_length_sigma_px(camera), 2))
                   : "as it was given"},
              {"Radial term", internal::significant(calibration.radial, 3),
               fmt::format("sigma {}", internal::significant(calibration.radial_sigma, 2))},
              {"Residual", fmt::format("{:.3f} px", calibration.rms_px),
               fmt::format("{:.3f} px with the given camera", calibration.nominal_rms_px)},
              {"Sightings", std::to_string(calibration.sightings.size()),
               fmt::format("terms corrected: {}", calibration.terms)}}) +
         report::section("The camera", camera_figures(camera, residuals));
}

}  // namespace

Result fit_camera_to_landmarks(
    const Arguments& arguments, int degree,
    const std::function<std::optional<CameraModel>(const MissionCamera*)>& nominal_of,
    Console& console) {
  LandmarkCalibrationOptions options{.max_degree = degree,
                                     .range_sigma_m = arguments.number("--range-sigma-m", 1e-6)};
  LandmarkJob job = landmark_job(arguments);
  const std::filesystem::path folder = job.out_folder;
  job.out_folder = folder / "landmarks";
  std::vector<LandmarkFrame> frames;
  std::vector<Landmark> landmarks;
  job.on_frame = [&](const FrameOutcome& frame, std::span<const Landmark> all) {
    if (!frame.matched()) return;
    if (landmarks.empty()) {
      landmarks.assign(all.begin(), all.end());
      options.shape_errors = frame.shape_errors;
      options.nominal =
          nominal_of(frame.mission).value_or(CameraModel{frame.camera, frame.predicted.camera});
    }
    frames.push_back({frame.name, frame.readout, frame.predicted, frame.found.pose_on_shape,
                      frame.found.sightings});
  };
  Result measured = run_landmark_job(job, console);
  if (frames.empty()) return measured;
  LandmarkCalibration calibration = calibrate_camera(frames, landmarks, options);
  for (int round = 1; calibration.fitted && !calibration.settled && round < most_calibration_rounds;
       ++round) {
    std::ostringstream repeated;  // the frames' warnings
    Console quiet(repeated, false);
    frames.clear();
    job.camera = calibration.model.camera;
    measured = run_landmark_job(job, quiet);
    calibration = calibrate_camera(frames, landmarks, options, &calibration);
  }
  if (calibration.fitted && !calibration.settled)
    console.warn("the camera still changed in the last round; give it as --camera, and run again");

  Result result{.json = {{"frames_solved", frames.size()}}, .no_result_reason = calibration.reason};
  report::Report page(folder / "report.html", "Camera calibration", options.nominal.name);
  if (calibration.fitted) {
    report::Html caution;
    if (calibration.field_share < ample_field_share) {
      const std::string warning = fmt::format(
          "the landmarks reach {:.0f} % of the way to the corners; beyond, the distortion is "
          "extrapolated",
          100 * calibration.field_share);
      console.warn(warning);
      caution = report::notice(report::Severity::warning, warning);
    }
    page.finish(caution + landmark_calibration_summary(calibration));
    write_camera_file(calibration.model, folder / "camera.yaml");
    result.json.update(json_of_landmark_calibration(calibration));
    result.json["camera"] = (folder / "camera.yaml").string();
  } else {
    page.finish(report::notice(report::Severity::failure, calibration.reason));
  }
  result.json["out"] = folder.string();
  result.text = outline(result.json);
  result.json["frames"] = std::move(measured.json["frames"]);
  return result;
}

}  // namespace cometnav::cli
