#include <variant>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/star_calibration.hpp"
#include "cometnav/internal/camera_figures.hpp"
#include "cometnav/jobs/fit_camera.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

#include "sky/star_batch.hpp"

namespace cometnav::jobs {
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

}  // namespace

void write(const FitCameraResult& result, const std::filesystem::path& folder, Observer& observer) {
  if (const auto* on_body = std::get_if<CameraFromLandmarks>(&result.fit))
    write(on_body->landmarks, folder / "landmarks", observer);
  if (const CameraModel* model = result.model()) write_camera_file(*model, folder / "camera.yaml");
}

Summary summarise(const FitCameraResult& result, const std::filesystem::path& folder) {
  Summary summary;
  Json frames;
  if (const auto* on_body = std::get_if<CameraFromLandmarks>(&result.fit)) {
    Summary measured = summarise(on_body->landmarks, folder / "landmarks");
    if (!on_body->calibration) return measured;
    summary.json["frames_solved"] = on_body->landmarks.frames_matched();
    if (result.found()) summary.json.update(json_of_landmark_calibration(*on_body->calibration));
    frames = std::move(measured.json["frames"]);
  } else {
    const auto& on_stars = std::get<CameraFromStars>(result.fit);
    summary.json["frames_solved"] = on_stars.stars.frames_solved();
    if (result.found()) summary.json.update(json_of_calibration(on_stars.calibration));
    frames = json_of_star_frames(on_stars.stars);
  }
  if (result.found()) summary.json["camera"] = (folder / "camera.yaml").string();
  summary.json["out"] = folder.string();
  summary.text = outline(summary.json);
  summary.json["frames"] = std::move(frames);
  return summary;
}

}  // namespace cometnav::jobs
