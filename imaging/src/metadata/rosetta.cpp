// NAVCAM and OSIRIS. docs/frames.md says how each convention here was checked.
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/pointing.hpp"
#include "cometnav/internal/text.hpp"

#include "cameras/built_in.hpp"
#include "cameras/mounting.hpp"
#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

constexpr auto distance_units = std::to_array<UnitSize>({{"", 1000}, {"km", 1000}, {"m", 1}});
constexpr auto focal_length_units = std::to_array<UnitSize>({{"", 1}, {"m", 1}, {"mm", 1e-3}});
constexpr auto angle_units = std::to_array<UnitSize>({{"", radians(1)},
                                                      {"deg", radians(1)},
                                                      {"degree", radians(1)},
                                                      {"degrees", radians(1)},
                                                      {"rad", 1}});
/// The sky in the corners of ROS_CAM1_20070224T191032.
constexpr double navcam_low_gain_bias_dn = 181;

std::string lower_text(const OdlStatement* statement) {
  return statement != nullptr ? internal::lower_case(statement->text()) : "";
}

/// A pixel coordinate or a binning factor.
int small_integer(const OdlStatement* statement, int fallback) {
  if (statement == nullptr) return fallback;
  const std::int64_t value = statement->integer();
  if (std::abs(value) > largest_frame_side_px) {
    statement->reject(fmt::format("found {}, expected a place on the CCD", value));
  }
  return static_cast<int>(value);
}

/// The archives' vectors all start at the spacecraft.
void set_state(const std::optional<Eigen::Vector3d>& to_target_m,
               const std::optional<Eigen::Vector3d>& target_velocity_m_s,
               const std::optional<Eigen::Vector3d>& to_sun_m, FrameGeometry& geometry) {
  if (!to_target_m || to_target_m->isZero(0)) return;
  geometry.position_m = -*to_target_m;
  if (target_velocity_m_s) geometry.velocity_m_s = -*target_velocity_m_s;
  if (to_sun_m && !to_sun_m->isZero(0)) geometry.sun_position_m = *to_sun_m - *to_target_m;
}

std::optional<Eigen::Vector3d> label_vector(const OdlBlock& label, std::string_view key,
                                            std::span<const UnitSize> units = distance_units) {
  const OdlStatement* statement = label.find(key);
  return statement != nullptr ? std::optional(statement->vector(units)) : std::nullopt;
}

void read_label_state(const OdlBlock& label, double unstated_speed_m_s, FrameGeometry& geometry) {
  const auto speed_units =
      std::to_array<UnitSize>({{"", unstated_speed_m_s}, {"m/s", 1}, {"km/s", 1000}});
  set_state(label_vector(label, "sc_target_position_vector"),
            label_vector(label, "sc_target_velocity_vector", speed_units),
            label_vector(label, "sc_sun_position_vector"), geometry);
}

std::optional<Pointing> label_pointing(const OdlBlock& label, std::string_view roll_key) {
  const OdlStatement* ra = label.find("right_ascension");
  const OdlStatement* dec = label.find("declination");
  const OdlStatement* roll = label.find(roll_key);
  if (ra == nullptr || dec == nullptr || roll == nullptr) return std::nullopt;
  if (std::abs(dec->quantity(angle_units)) > radians(90)) {
    dec->reject(fmt::format("found {}, expected -90 to 90 degrees", dec->number()));
  }
  return Pointing{ra->quantity(angle_units), dec->quantity(angle_units),
                  roll->quantity(angle_units)};
}

/// Gives the frame its part of the camera, or a warning if that part is not on the CCD.
void place_on_ccd(const Camera& whole, const Readout& readout, Frame& frame) {
  if (lies_on_detector(frame, readout, whole)) {
    frame.readout = readout;
    frame.camera = camera_of_readout(frame, whole);
  } else {
    frame.warnings.push_back(
        fmt::format("the camera is left out: a window from ({}, {}), binned by "
                    "{}, does not lie on the CCD",
                    readout.first_sample, readout.first_line, readout.binning));
  }
}

/// Calibrated products (level 3) have neither a bias nor the raw scale.
void set_navcam_detector(std::string_view level, std::string_view gain, std::string_view cover,
                         Frame& frame) {
  frame.instrument = navcam().name;
  frame.gain = internal::lower_case(gain);
  frame.filter = internal::lower_case(cover);
  if (!level.empty() && level != "2") return;
  frame.detector = navcam().detector;
  if (internal::equal_ignoring_case(gain, "low")) frame.detector.bias_dn = navcam_low_gain_bias_dn;
}

void describe_navcam(const OdlBlock& label, Frame& frame) {
  set_navcam_detector(lower_text(label.find("processing_level_id")),
                      lower_text(label.find("rosetta:cam_gain")),
                      lower_text(label.find("rosetta:cam_cover_position")), frame);
  read_label_state(label, 1, frame.geometry);

  const int width = frame.pixels.width();
  const int height = frame.pixels.height();
  const bool windowed = width != navcam_side_px || height != navcam_side_px;
  if (windowed && frame.camera) return;  // a FITS file's WCS has placed the window already
  if (const auto pointing = label_pointing(label, "celestial_north_clock_angle")) {
    frame.geometry.camera_from_j2000 = camera_from_j2000(*pointing);
  }
  const OdlStatement* sample = label.find("rosetta:cam_window_pos_along_row");
  const OdlStatement* line = label.find("rosetta:cam_window_pos_along_col");
  if (!windowed) {
    place_on_ccd(navcam().camera, {}, frame);
  } else if (sample != nullptr && line != nullptr) {
    const Readout window{small_integer(sample, 0) - (width - 1) / 2,
                         small_integer(line, 0) - (height - 1) / 2};
    place_on_ccd(navcam().camera, window, frame);
    frame.warnings.push_back(
        fmt::format("the window is taken to start at sample {}, line {} of the "
                    "CCD, and the pointing to be that of the CCD's centre",
                    window.first_sample, window.first_line));
  }
}

/// Roughly the spacecraft's +X axis. The quaternion has its scalar first, whatever the label says
/// of it. Without one the Sun serves, which Rosetta kept on that side.
std::optional<Eigen::Vector3d> spacecraft_x_axis(const OdlBlock& label,
                                                 const Eigen::Vector3d& boresight) {
  const OdlBlock* group = label.block("sc_coordinate_system");
  if (const OdlStatement* q =
          group != nullptr ? group->find("origin_rotation_quaternion") : nullptr) {
    const Eigen::Matrix3d spacecraft_from_j2000 =
        Eigen::Quaterniond(q->number(0), q->number(1), q->number(2), q->number(3))
            .normalized()
            .matrix();
    if (spacecraft_from_j2000.row(2).dot(boresight) > std::cos(radians(2))) {
      return spacecraft_from_j2000.row(0);
    }
  }
  return label_vector(label, "sc_sun_position_vector");
}

/// NORTH_AZIMUTH starts from different edges of the image in different releases. It gives the roll
/// up to quarter turns, and the rest follows from `line` running along the spacecraft's +X.
void read_osiris_pointing(const OdlBlock& label, const Camera& whole, Frame& frame) {
  std::optional<Pointing> pointing = label_pointing(label, "north_azimuth");
  if (!pointing) return;
  const Eigen::Matrix3d unturned = camera_from_j2000(*pointing);
  const std::optional<Eigen::Vector3d> x_axis = spacecraft_x_axis(label, unturned.row(2));
  const Eigen::Vector3d along_y =
      unturned * x_axis.value_or(Eigen::Vector3d::Zero()) * (whole.mirrored() ? -1 : 1);
  const double quarters = std::atan2(along_y.x(), along_y.y()) / (std::numbers::pi / 2);
  if (!(along_y.head<2>().norm() > 0.05 * along_y.norm()) ||
      std::abs(quarters - std::round(quarters)) > 0.25) {
    frame.warnings.emplace_back(
        "the pointing is left out: the label does not show which edge NORTH_AZIMUTH starts from");
    return;
  }
  pointing->clock_rad += std::round(quarters) * std::numbers::pi / 2;
  frame.geometry.camera_from_j2000 = camera_from_j2000(*pointing);
}

Readout osiris_readout(const OdlBlock& label, const OdlBlock& image) {
  int binning = small_integer(label.search("pixel_averaging_width"), 1);
  if (const OdlStatement* hardware = label.search("rosetta:hardware_binning_id")) {
    const std::string mode = lower_text(hardware);
    if (mode != "1x1" && mode != "2x2" && mode != "4x4" && mode != "8x8") {
      hardware->reject(
          fmt::format("found {}, expected 1x1, 2x2, 4x4 or 8x8", internal::quoted_excerpt(mode)));
    }
    binning *= mode[0] - '0';
  }
  return {small_integer(image.find("first_line_sample"), 1) - 1,
          small_integer(image.find("first_line"), 1) - 1, binning};
}

void describe_osiris(const OdlBlock& label, const OdlBlock& image, CameraModel model,
                     Frame& frame) {
  frame.instrument = model.name;
  for (const int axis : {0, 1}) {
    const OdlStatement* focal =
        label.find(axis == 0 ? "rosetta:horizontal_focal_length" : "rosetta:vertical_focal_length");
    if (focal == nullptr) continue;
    if (focal->number() <= 0) focal->reject("expected a length above zero");
    double& scale = model.camera.pixel_from_plane(axis, axis);
    scale = std::copysign(focal->quantity(focal_length_units) / osiris_pixel_m, scale);
  }
  place_on_ccd(model.camera, osiris_readout(label, image), frame);
  read_osiris_pointing(label, model.camera, frame);

  FrameGeometry& geometry = frame.geometry;
  read_label_state(label, 1000, geometry);
  if (geometry.position_m && geometry.velocity_m_s) {  // the label's are for the exposure's start
    *geometry.position_m += *geometry.velocity_m_s * frame.exposure_s.value_or(0) / 2;
  }
  if (lower_text(label.search("rosetta:geometric_distortion_correction_flag")) != "true") {
    frame.warnings.emplace_back(
        "the image is not corrected for distortion, which the built-in OSIRIS cameras lack");
  }
}

std::optional<Eigen::Vector3d> header_vector(const FitsHeader& header, const std::string& stem,
                                             double unit) {
  const auto x = header.number(stem + "X");
  const auto y = header.number(stem + "Y");
  const auto z = header.number(stem + "Z");
  if (!x || !y || !z || std::abs(*x) >= 1e32) return std::nullopt;
  return Eigen::Vector3d(*x, *y, *z) * unit;
}

}  // namespace

void describe_rosetta(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  const std::string instrument = lower_text(label.find("instrument_id"));
  // Other missions have a NAVCAM too.
  const bool on_rosetta = lower_text(label.find("instrument_host_id")) == "ro" ||
                          lower_text(label.find("mission_id")) == "rosetta";
  if (instrument == "navcam" && on_rosetta) describe_navcam(label, frame);
  if (instrument == "osinac") describe_osiris(label, image, osiris_nac(), frame);
  if (instrument == "osiwac") describe_osiris(label, image, osiris_wac(), frame);
}

void describe_rosetta(const FitsHeader& header, Frame& frame) {
  if (!frame.instrument.starts_with("ROSETTA-NAVCAM")) return;
  set_navcam_detector(header.text("CODMAC"), header.text("GAIN"), header.text("FILTER"), frame);
  set_state(header_vector(header, "SC-COM_", 1000), header_vector(header, "SC-COMV", 1),
            header_vector(header, "SC-SUN_", 1000), frame.geometry);

  const Camera whole = navcam().camera;
  // The WCS is the archive's pinhole, about the CCD's centre.
  if (frame.camera && frame.camera->distortion.degree == 0)
    frame.camera->distortion = whole.distortion;
  if (frame.pixels.width() == whole.width && frame.pixels.height() == whole.height) {
    frame.readout = Readout{};
    if (!frame.camera) frame.camera = whole;
  } else if (frame.camera) {  // the reference pixel is the CCD's centre, wherever the window is
    const Eigen::Vector2d corner = whole.principal_point_px - frame.camera->principal_point_px;
    if (!(corner.cwiseAbs().maxCoeff() < whole.width)) return;
    const Readout window{static_cast<int>(std::lround(corner.x())),
                         static_cast<int>(std::lround(corner.y()))};
    if (lies_on_detector(frame, window, whole)) frame.readout = window;
  }
}

}  // namespace cometnav::imaging
