#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {
namespace {

void add_pixel_statistics(const Frame& frame, Json& json) {
  const std::span<const float> pixels = frame.pixels.pixels();
  const std::span<const std::uint8_t> mask = frame.mask.pixels();
  double sum = 0;
  float least = HUGE_VALF;
  float most = -HUGE_VALF;
  for (std::size_t k = 0; k < pixels.size(); ++k) {
    if ((mask[k] & pixel_flag::missing) != 0) continue;
    sum += pixels[k];
    least = std::min(least, pixels[k]);
    most = std::max(most, pixels[k]);
  }
  json["sum"] = sum;
  if (least > most) return;
  json["minimum"] = least;
  json["maximum"] = most;
}

double angle_between_deg(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return degrees(std::atan2(a.cross(b).norm(), a.dot(b)));
}

Json describe_camera(const Camera& camera) {
  const Eigen::Vector2d size(camera.width, camera.height);
  const auto span_deg = [&](const Eigen::Vector2d& axis) {
    const Eigen::Vector2d centre = size.array() / 2 - 0.5;
    const Eigen::Vector2d half = size.cwiseProduct(axis) / 2;
    return angle_between_deg(camera.direction(centre - half), camera.direction(centre + half));
  };
  return {{"pixel_angle_rad", camera.pixel_angle_rad()},
          {"field_deg", {span_deg({1, 0}), span_deg({0, 1})}},
          {"principal_point_px", json_of(camera.principal_point_px)},
          {"mirrored", camera.mirrored()},
          {"distortion_degree", camera.distortion.degree}};
}

void add_detector(const Detector& detector, Json& json) {
  const auto add = [&json](const char* key, const std::optional<double>& value) {
    if (value) json["detector"][key] = *value;
  };
  add("bias_dn", detector.bias_dn);
  add("saturation_dn", detector.saturation_dn);
  add("read_noise_dn", detector.read_noise_dn);
  add("gain_e_per_dn", detector.gain_e_per_dn);
  add("line_transfer_s", detector.line_transfer_s);
  if (const auto& curve = detector.magnitude_curve) {
    add("magnitude_zero_point", curve->zero_point);
    add("magnitude_slope", curve->slope);
  }
}

Json describe_geometry(const Frame& frame) {
  const auto& [attitude, position, velocity, sun, ssb_position, ssb_velocity, body_attitude,
               body_position, body_sun] = frame.geometry;
  Json json = Json::object();
  if (attitude) {
    const Pointing pointing = pointing_of(*attitude);
    json["ra_deg"] = degrees(pointing.ra_rad);
    json["dec_deg"] = degrees(pointing.dec_rad);
    json["clock_deg"] = degrees(pointing.clock_rad);
  }
  if (const auto& axis = frame.rough_boresight; axis && !attitude) {
    json["rough_ra_deg"] = std::fmod(degrees(std::atan2(axis->y(), axis->x())) + 360, 360);
    json["rough_dec_deg"] = degrees(std::asin(axis->z()));
  }
  if (position) {
    json["position_m"] = json_of(*position);
    json["range_m"] = position->norm();
  }
  if (velocity) json["velocity_m_s"] = json_of(*velocity);
  if (sun) {
    json["sun_position_m"] = json_of(*sun);
    json["sun_distance_au"] = sun->norm() / astronomical_unit_m;
  }
  if (ssb_position) json["ssb_position_m"] = json_of(*ssb_position);
  if (ssb_velocity) json["ssb_velocity_m_s"] = json_of(*ssb_velocity);
  if (body_attitude) json["camera_from_body"] = json_of(*body_attitude);
  if (body_position) json["body_position_m"] = json_of(*body_position);
  if (body_sun) json["body_towards_sun"] = json_of(*body_sun);
  if (position && sun) json["phase_deg"] = angle_between_deg(*position, *sun);
  if (position && attitude && frame.camera) {
    const auto centre = frame.camera->project(*attitude * -*position);
    if (centre) json["target_centre_px"] = json_of(*centre);
  }
  return json;
}

}  // namespace

Json describe_frame(const Frame& frame) {
  Json json{{"kind", "frame"},
            {"format", frame.format},
            {"width", frame.width()},
            {"height", frame.height()}};
  if (!frame.pixels.empty()) add_pixel_statistics(frame, json);
  json["first_pixel"] = std::string(frame.display.first_line_at_bottom ? "bottom" : "top") +
                        (frame.display.first_sample_at_right ? " right" : " left");
  if (!frame.instrument.empty()) json["instrument"] = frame.instrument;
  if (frame.mission != nullptr) {
    json["mission"] = {{"spacecraft", frame.mission->spacecraft}, {"camera", frame.mission->name}};
  }
  if (frame.is_colour_mosaic) json["colour_mosaic"] = true;
  if (!frame.target.empty()) json["target"] = frame.target;
  if (frame.time) json["time_utc"] = frame.time->iso(TimeScale::utc);
  if (frame.exposure_s) json["exposure_s"] = *frame.exposure_s;
  if (Json geometry = describe_geometry(frame); !geometry.empty())
    json["geometry"] = std::move(geometry);
  if (frame.camera) json["camera"] = describe_camera(*frame.camera);
  if (frame.readout && *frame.readout != Readout{}) {
    json["readout"] = {{"first_sample", frame.readout->first_sample},
                       {"first_line", frame.readout->first_line},
                       {"binning", frame.readout->binning}};
  }
  add_detector(frame.detector, json);
  return json;
}

Json describe_cleaning(const CleaningSummary& summary) {
  return {{"noise_dn", summary.noise_dn},
          {"missing_pixels", summary.missing_pixels},
          {"saturated_pixels", summary.saturated_pixels},
          {"repaired_pixels", summary.repaired_pixels}};
}

Json describe_camera_model(const CameraModel& model) {
  Json json{{"kind", "camera"},
            {"name", model.name},
            {"width", model.camera.width},
            {"height", model.camera.height},
            {"camera", describe_camera(model.camera)}};
  if (!model.alignment_rad.isZero(0))
    json["alignment_deg"] = json_of(degrees(1) * model.alignment_rad);
  add_detector(model.detector, json);
  return json;
}

}  // namespace cometnav::jobs
