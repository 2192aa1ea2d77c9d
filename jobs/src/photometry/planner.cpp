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
// A body of more pixels is exposed by its radiance alone.
constexpr double most_unresolved_size_px = 6;
constexpr std::size_t most_scene_pictures = 12;
constexpr int scene_picture_side_px = 272;

CameraResponse response_for(const CameraModel& model, const ExposureJob& job, Monitor& monitor) {
  const std::optional<CameraResponse> known =
      camera_response(find_mission_camera(model.instrument()), model.camera.pixel_angle_rad(),
                      model.detector, job.response, job.zero_point_mag, monitor);
  if (!known) {
    throw InputError(
        "only NAVCAM's response is built in: give `camera_constant` or `zero_point_mag` for " +
        model.name);
  }
  CameraResponse response = *known;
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
    : model_(load_camera(job.camera)),
      response_(response_for(model_, job, monitor)),
      photometry_(stated_photometry(job.photometry)),
      options_{job.target_dn, job.max_smear_px, job.magnitude_margin, job.calibration_margin},
      method_(job.method),
      percentile_(job.percentile),
      radius_m_(job.radius_m) {
  if (job.absolute_magnitude) magnitude_ = {*job.absolute_magnitude, job.slope};
  subject_ = {job.kernel_body, radius_m_, has_navcam_response(model_) ? "" : model_.name};
  if (job.body.empty()) return;
  const Body body = read_body(job.body);
  if (body.name != body.file.stem())  // a file's name may be anything
    subject_.body_name = body.name;
  rotation_ = body.required_rotation();
  terrain_.emplace(load_mesh(body, monitor, {.allow_open = true}));
  subject_.radius_m = radius_m_ = radius_m_.value_or(terrain_->radius_m());
}

Planner Planner::with_response_of(const ExposureJob& job, Monitor& monitor) const {
  Planner other = *this;
  other.response_ = response_for(model_, job, monitor);
  return other;
}

bool Planner::can_render(const GeometryRow& geometry) const {
  return terrain_ && geometry.has_vectors() && geometry.time;
}

View Planner::view_of(const GeometryRow& geometry) const {
  Frame frame{.time = geometry.time, .camera = model_.camera, .geometry = geometry.vectors};
  if (!frame.geometry.camera_from_j2000)
    frame.geometry.camera_from_j2000 = pointing_at_centre(*geometry.vectors.position_m);
  return predicted_view(frame, *rotation_);
}

std::vector<ScenePicture> Planner::pictures_of(std::span<const GeometryRow> geometries) const {
  std::vector<ScenePicture> pictures;
  const std::size_t count = std::min(geometries.size(), most_scene_pictures);
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t row = k * geometries.size() / count;
    if (!can_render(geometries[row])) continue;
    const View view = scene_view(*terrain_, view_of(geometries[row]), scene_picture_side_px);
    if (view.camera.width == 0 || view.camera.height == 0) continue;
    const Image<float> image =
        render(*terrain_, view, photometry_.law_to_render(), {.edge_samples = 2});
    pictures.push_back(
        {row, Thumbnail::grey(image.pixels(), image.width(), image.height(),
                              {.gamma = 1.3, .flip_lines = model_.camera.mirrored()})});
  }
  return pictures;
}

// With no stated H, it is the one that gives the shape's own brightness in this view.
std::optional<HgMagnitude> Planner::magnitude_in(const GeometryRow& geometry,
                                                 const ExposureScene& scene) const {
  if (magnitude_ || !can_render(geometry) ||
      2 * *radius_m_ > most_unresolved_size_px * response_.pixel_angle_rad * *scene.range_m) {
    return magnitude_;
  }
  const View view = view_of(geometry);
  HgMagnitude law{0};
  law.absolute_h =
      scene_magnitude(*terrain_, view.pose.position_m, scene.sun_distance_m * view.towards_sun,
                      photometry_.law_to_render()) -
      law.apparent(scene.sun_distance_m, *scene.range_m, scene.phase_rad);
  return std::isfinite(law.absolute_h) ? std::optional(law) : std::nullopt;
}

std::optional<double> Planner::rendered_radiance(const GeometryRow& geometry) const {
  const bool possible = can_render(geometry);
  if (!possible && method_ == "render") {
    throw InputError("a rendering needs `body`, a time, a position and the Sun's position");
  }
  if (!possible || (!method_.empty() && method_ != "render")) return std::nullopt;
  return scene_radiance(*terrain_, view_of(geometry), photometry_.law_to_render(), percentile_);
}

PlannedRow Planner::plan(const GeometryRow& geometry) const {
  const double spin_rad_s =
      rotation_ && geometry.time ? rotation_->at(*geometry.time).angular_velocity_rad_s.norm() : 0;
  PlannedRow row{.time = geometry.time, .scene = geometry.scene(radius_m_, spin_rad_s)};
  row.scene.magnitude = magnitude_in(geometry, row.scene);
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
