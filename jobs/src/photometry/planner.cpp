#include "photometry/planner.hpp"

#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/mission.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/exposure_figures.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"

#include "photometry/response.hpp"

namespace cometnav::jobs {
namespace {

constexpr double noticeable_smear_px = 1;

bool has_navcam_response(const CameraModel& model) {
  const MissionCamera* mission = find_mission_camera(model.instrument());
  return mission != nullptr && mission->has_navcam_response;
}

// Another camera keeps none of NAVCAM's figures in silence.
CameraResponse response_for(const CameraModel& model, const ExposureJob& job, Monitor& monitor) {
  CameraResponse response = stated_response(job.response, monitor);
  response.pixel_angle_rad = model.camera.pixel_angle_rad();
  if (!has_navcam_response(model)) {
    if (!job.response.camera_constant) {
      throw InputError("only NAVCAM's response is built in: give `camera_constant` for " +
                       model.name);
    }
    response.background_dn = model.detector.bias_dn.value_or(0);
    response.noise_dn = model.detector.read_noise_dn.value_or(NAN);
    response.saturation_dn = model.detector.saturation_dn.value_or(INFINITY);
    response.shortest_s = 0;
    response.longest_s = INFINITY;
  }
  response.zero_point_mag = job.zero_point_mag;
  response.peak_share = job.peak_share.value_or(response.peak_share);
  response.background_dn = job.background_dn.value_or(response.background_dn);
  response.noise_dn = job.noise_dn.value_or(response.noise_dn);
  response.shortest_s = job.shortest_s.value_or(response.shortest_s);
  response.longest_s = job.longest_s.value_or(response.longest_s);
  if (response.shortest_s > response.longest_s)
    throw InputError("`shortest_s` is above `longest_s`");
  return response;
}

Eigen::Matrix3d pointing_at_centre(const Eigen::Vector3d& position_m) {
  return camera_from_j2000({std::atan2(-position_m.y(), -position_m.x()),
                            std::atan2(-position_m.z(), position_m.head<2>().norm())});
}

}  // namespace

Planner::Planner(const ExposureJob& job, Monitor& monitor)
    : photometry_(stated_photometry(job.photometry)),
      options_{job.target_dn, job.max_smear_px, job.magnitude_margin, job.calibration_margin},
      method_(job.method),
      percentile_(job.percentile),
      radius_m_(job.radius_m) {
  const CameraModel model = load_camera(job.camera);
  camera_ = model.camera;
  response_ = response_for(model, job, monitor);
  if (job.absolute_magnitude) magnitude_ = {*job.absolute_magnitude, job.slope};
  subject_ = {job.kernel_body, radius_m_, has_navcam_response(model) ? "" : model.name};
  if (job.body.empty()) return;
  const Body body = read_body(job.body);
  if (body.name != body.file.stem())  // a file's name may be anything
    subject_.body_name = body.name;
  rotation_ = body.required_rotation();
  terrain_.emplace(load_mesh(body, monitor, {.allow_open = true}));
  subject_.radius_m = radius_m_ = radius_m_.value_or(terrain_->radius_m());
}

std::optional<double> Planner::rendered_radiance(const GeometryRow& geometry) const {
  const bool possible = terrain_ && geometry.has_vectors() && geometry.time;
  if (!possible && method_ == "render") {
    throw InputError("a rendering needs `body`, a time, a position and the Sun's position");
  }
  if (!possible || (!method_.empty() && method_ != "render")) return std::nullopt;
  Frame frame{.time = geometry.time, .camera = camera_, .geometry = geometry.vectors};
  if (!frame.geometry.camera_from_j2000) {
    frame.geometry.camera_from_j2000 = pointing_at_centre(*geometry.vectors.position_m);
  }
  return scene_radiance(*terrain_, predicted_view(frame, *rotation_), photometry_.law_to_render(),
                        percentile_);
}

PlannedRow Planner::plan(const GeometryRow& geometry) const {
  const double spin_rad_s =
      rotation_ && geometry.time ? rotation_->at(*geometry.time).angular_velocity_rad_s.norm() : 0;
  PlannedRow row{.time = geometry.time, .scene = geometry.scene(radius_m_, spin_rad_s)};
  row.scene.magnitude = magnitude_;
  // Plans for one radiance, and keeps that plan if the method is the one in use.
  const auto try_method = [&](std::string_view method, double radiance, bool use) {
    row.scene.peak_radiance = radiance;
    const ExposurePlan plan = plan_exposure(response_, row.scene, options_);
    if (plan.status != ExposureStatus::planned)
      throw InputError(std::string(describe(plan.status)));
    if (use) row.method = method;
    if (use) row.plan = plan;
    return plan.wanted_s;
  };
  row.model_s = try_method("model", photometry_.peak_radiance(row.scene.phase_rad), true);
  if (row.plan.regime == ExposureRegime::point) {
    row.method = "magnitude";
    row.model_s = NAN;
  } else {
    if (const auto radiance = empirical_peak_radiance(row.scene.phase_rad)) {
      row.table_s = try_method("table", *radiance, method_ == "table");
    } else if (method_ == "table") {
      throw InputError("ESA's table covers phase angles from 10 to 120 degrees only");
    }
    if (const auto radiance = rendered_radiance(geometry); radiance > 0.0) {
      row.rendered_s = try_method("render", *radiance, true);
    } else if (radiance) {
      row.cautions.emplace_back(
          "no lit terrain is in the field, so the model stands in for the rendering");
    } else if (terrain_ && method_.empty()) {
      row.cautions.emplace_back(
          "nothing is rendered without a time, a position and the Sun's position");
    }
  }
  row.limiting_magnitude = response_.limiting_magnitude(row.plan.exposure_s);
  add_cautions(row);
  return row;
}

void Planner::add_cautions(PlannedRow& row) const {
  const ExposurePlan& plan = row.plan;
  const auto caution = [&row](bool applies, const std::string& text) {
    if (applies) row.cautions.push_back(text);
  };
  if (const std::string other = subject_.difference_from_built_in(); !other.empty()) {
    const bool is_fitted = photometry_.reflectance || photometry_.exposure;
    caution(row.method == "table",
            "ESA's table is of 67P as NAVCAM saw it, and may be far off for " + other);
    caution(!is_fitted && (row.method == "model" || row.method == "render"),
            "the photometry is 67P's as NAVCAM saw it, and may be far off for " + other +
                ": give `photometry`, from `fit reflectance` or `fit exposure`");
  }
  const bool uses_magnitude = plan.regime != ExposureRegime::resolved;
  caution(
      row.scene.phase_rad > greatest_fitted_phase_rad ||
          (row.scene.phase_rad < least_fitted_phase_rad && plan.regime != ExposureRegime::point),
      "the phase angle is outside the 10 to 120 degrees that the model was fitted for");
  caution(uses_magnitude && !response_.zero_point_mag,
          fmt::format("no `zero_point_mag` is given, so {:.2f} is derived from the camera constant",
                      response_.zero_point()));
  caution(uses_magnitude && !plan.size_px,
          "with no `radius_m` or `body`, the body is taken for a point");
  caution(
      plan.limit == ExposureLimit::longest,
      fmt::format("underexposed at the longest exposure, {} s: open the cover or raise the gain",
                  response_.longest_s));
  caution(plan.limit == ExposureLimit::shortest,
          fmt::format("overexposed at the shortest exposure, {} s: attenuate or lower the gain",
                      response_.shortest_s));
  caution(plan.limit == ExposureLimit::smear, "underexposed to keep within the limit on smear");
  caution(
      plan.smear_px > options_.max_smear_px.value_or(noticeable_smear_px) * (1 + 1e-9),
      fmt::format("the smear is above {} px", options_.max_smear_px.value_or(noticeable_smear_px)));
}

std::string_view name_of(ExposureRegime regime) {
  return std::array{"resolved", "blended", "point"}.at(static_cast<std::size_t>(regime));
}

std::string_view name_of(ExposureLimit limit) {
  return std::array{"none", "shortest", "longest", "smear"}.at(static_cast<std::size_t>(limit));
}

}  // namespace cometnav::jobs
