#include "photometry/planner.hpp"

#include <array>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/mission.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"

#include "photometry/response_options.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

constexpr double noticeable_smear_px = 1;

void override_with(const Arguments& arguments, std::string_view name, double least, double& value) {
  value = arguments.number(name, least).value_or(value);
}

bool has_navcam_response(const CameraModel& model) {
  const MissionCamera* mission = find_mission_camera(model.instrument());
  return mission != nullptr && mission->has_navcam_response;
}

// Another camera keeps none of NAVCAM's figures in silence.
CameraResponse response_for(const CameraModel& model, const Arguments& arguments,
                            Console& console) {
  CameraResponse response = stated_response(arguments, console);
  response.pixel_angle_rad = model.camera.pixel_angle_rad();
  if (!has_navcam_response(model)) {
    if (!arguments.has("--camera-constant")) {
      throw InputError("only NAVCAM's response is built in: give --camera-constant for " +
                       model.name);
    }
    response.background_dn = model.detector.bias_dn.value_or(0);
    response.noise_dn = model.detector.read_noise_dn.value_or(NAN);
    response.saturation_dn = model.detector.saturation_dn.value_or(INFINITY);
    response.shortest_s = 0;
    response.longest_s = INFINITY;
  }
  response.zero_point_mag = arguments.number("--zero-point-mag", -50, 100);
  response.peak_share = arguments.number("--peak-share", 1e-3, 1).value_or(response.peak_share);
  override_with(arguments, "--background-dn", 0, response.background_dn);
  override_with(arguments, "--noise-dn", 1e-6, response.noise_dn);
  override_with(arguments, "--shortest-s", 0, response.shortest_s);
  override_with(arguments, "--longest-s", 1e-9, response.longest_s);
  if (response.shortest_s > response.longest_s)
    throw InputError("--shortest-s is above --longest-s");
  return response;
}

Eigen::Matrix3d pointing_at_centre(const Eigen::Vector3d& position_m) {
  return camera_from_j2000({std::atan2(-position_m.y(), -position_m.x()),
                            std::atan2(-position_m.z(), position_m.head<2>().norm())});
}

}  // namespace

std::vector<Parameter> planner_parameters() {
  return std::vector{
             option("--target-dn", "DN", "The level for the brightest pixels (default 3000)"),
             option("--method", "model|table|render", "Default: render if it can, else model"),
             option("--photometry", "YAML", "Fitted parameters (default: those of 67P)"),
             option("--body", "YAML", "A body file, for its size, its spin and renderings"),
             option("--percentile", "P",
                    "Which of the lit pixels a rendering exposes for (default 99.9)"),
             option("--radius-m", "M", "The body's radius, for its apparent size"),
             option("--absolute-magnitude", "H", "For a point source"),
             option("--slope", "G", "Its slope parameter (default 0.15)"),
             option("--zero-point-mag", "MAG",
                    "The magnitude that gives 1 DN/s (default: from the constant)"),
             option("--magnitude-margin", "MAG", "For the bracket (default 1.5)"),
             option("--calibration-margin", "MAG", "For the bracket (default 0.53)"),
             option("--max-smear-px", "PX", "Shorten the exposure to keep smear below this"),
             option("--camera", "navcam|osiris-nac|osiris-wac|YAML",
                    "Any but navcam, the default, needs --camera-constant"),
             option("--background-dn", "DN", "Bias and stray light (NAVCAM: 350)"),
             option("--noise-dn", "DN", "For the limiting magnitude (NAVCAM: 3)"),
             option("--peak-share", "SHARE",
                    "Of a star's light, in its brightest pixel (default 0.75)"),
             option("--shortest-s", "S", "The camera's limit (NAVCAM: 0.01)"),
             option("--longest-s", "S", "The camera's limit (NAVCAM: 30)")} +
         response_parameters();
}

Planner::Planner(const Arguments& arguments, Console& console)
    : photometry_(stated_photometry(arguments)),
      options_{.max_smear_px = arguments.number("--max-smear-px", 1e-6)},
      method_(arguments.text("--method")),
      percentile_(arguments.number("--percentile", 1, 100).value_or(99.9)),
      radius_m_(arguments.number("--radius-m")) {
  const CameraModel model =
      load_camera(arguments.has("--camera") ? arguments.text("--camera") : "navcam");
  camera_ = model.camera;
  response_ = response_for(model, arguments, console);
  override_with(arguments, "--target-dn", 0, options_.target_dn);
  override_with(arguments, "--magnitude-margin", 0, options_.magnitude_margin);
  override_with(arguments, "--calibration-margin", 0, options_.calibration_margin_mag);
  if (!method_.empty() && method_ != "model" && method_ != "table" && method_ != "render") {
    arguments.reject("--method", "model, table or render");
  }
  if (const auto absolute_h = arguments.number("--absolute-magnitude", -30, 50)) {
    magnitude_ = {*absolute_h,
                  arguments.number("--slope", -0.5, 1).value_or(HgMagnitude{}.slope_g)};
  }
  subject_ = {arguments.text("--kernel-body"), radius_m_,
              has_navcam_response(model) ? "" : model.name};
  if (!arguments.has("--body")) return;
  const Body body = read_body(arguments.path("--body"));
  if (body.name != body.file.stem())  // a file's name may be anything
    subject_.body_name = body.name;
  rotation_ = body.required_rotation();
  terrain_.emplace(load_mesh(body, console, {.allow_open = true}));
  subject_.radius_m = radius_m_ = radius_m_.value_or(terrain_->radius_m());
}

std::optional<double> Planner::rendered_radiance(const GeometryRow& geometry) const {
  const bool possible = terrain_ && geometry.has_vectors() && geometry.time;
  if (!possible && method_ == "render") {
    throw InputError("a rendering needs --body, a time, a position and the Sun's position");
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
                ": give --photometry, from `fit reflectance` or `fit exposure`");
  }
  const bool uses_magnitude = plan.regime != ExposureRegime::resolved;
  caution(
      row.scene.phase_rad > greatest_fitted_phase_rad ||
          (row.scene.phase_rad < least_fitted_phase_rad && plan.regime != ExposureRegime::point),
      "the phase angle is outside the 10 to 120 degrees that the model was fitted for");
  caution(uses_magnitude && !response_.zero_point_mag,
          fmt::format("no --zero-point-mag is given, so {:.2f} is derived from the camera constant",
                      response_.zero_point()));
  caution(uses_magnitude && !plan.size_px,
          "with no --radius-m or --body, the body is taken for a point");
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

}  // namespace cometnav::cli
