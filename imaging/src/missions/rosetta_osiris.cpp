// Rosetta's science cameras. In both, `line` runs along the spacecraft's +X.
// docs/reference/missions.md says how each convention was checked.
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr int osiris_side_px = 2048;
constexpr double osiris_pixel_m = 13.5e-6;
constexpr auto focal_length_units = std::to_array<UnitSize>({{"", 1}, {"m", 1}, {"mm", 1e-3}});
/// The WAC looks 0.36 degrees from the spacecraft's +Z, and the NAC less.
constexpr double osiris_mounting_rad = radians(1);
constexpr double quarter_turn_rad = std::numbers::pi / 2;

/// What must be added to the clock angle for `line` to run along that direction.
double roll_towards(const Eigen::Vector3d& direction, const Pointing& pointing, bool mirrored) {
  const Eigen::Vector3d along_y = camera_from_j2000(pointing) * direction * (mirrored ? -1 : 1);
  if (!(along_y.head<2>().norm() > 0.05 * along_y.norm())) return NAN;
  return std::atan2(along_y.x(), along_y.y());
}

/// NORTH_AZIMUTH starts from different edges of the image in different releases. The Sun, which
/// Rosetta kept towards +X, tells which.
std::optional<Pointing> pointing_by_north_azimuth(const OdlBlock& label, bool mirrored,
                                                  Frame& frame) {
  std::optional<Pointing> pointing = label_pointing(label, "north_azimuth");
  if (!pointing) return std::nullopt;
  const auto sun = label_vector(label, "sc_sun_position_vector");
  const double to_sun_rad = sun ? roll_towards(*sun, *pointing, mirrored) : NAN;
  const double rest_rad = std::remainder(to_sun_rad, quarter_turn_rad);
  if (!(std::abs(rest_rad) <= quarter_turn_rad / 4)) {
    frame.warnings.emplace_back(
        "the pointing is left out: the label does not show which edge NORTH_AZIMUTH starts from");
    return std::nullopt;
  }
  if (std::abs(rest_rad) > radians(3)) {
    frame.warnings.push_back(fmt::format(
        "the roll may be {:.0f} degrees off: the label has no usable quaternion, and its "
        "NORTH_AZIMUTH disagrees with the Sun",
        degrees(std::abs(rest_rad))));
  }
  pointing->clock_rad += to_sun_rad - rest_rad;
  return pointing;
}

void read_osiris_pointing(const OdlBlock& label, bool mirrored, Frame& frame) {
  std::optional<Pointing> pointing = label_pointing(label, {});
  if (!pointing) return;
  const OdlBlock* group = label.block("sc_coordinate_system");
  const std::optional<Eigen::Matrix3d> spacecraft_from_j2000 = rotation_about_boresight(
      group != nullptr ? group->find("origin_rotation_quaternion") : nullptr,
      camera_from_j2000(*pointing).row(2), osiris_mounting_rad);
  if (spacecraft_from_j2000) {
    pointing->clock_rad = roll_towards(spacecraft_from_j2000->row(0), *pointing, mirrored);
  } else {
    pointing = pointing_by_north_azimuth(label, mirrored, frame);
  }
  if (pointing) frame.geometry.camera_from_j2000 = camera_from_j2000(*pointing);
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

void read_osiris_label(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  frame.instrument = frame.mission->name;
  Camera whole = optics_of(frame);
  for (const int axis : {0, 1}) {
    const OdlStatement* focal =
        label.find(axis == 0 ? "rosetta:horizontal_focal_length" : "rosetta:vertical_focal_length");
    if (focal == nullptr) continue;
    if (focal->number() <= 0) focal->reject("expected a length above zero");
    double& scale = whole.pixel_from_plane(axis, axis);
    scale = std::copysign(focal->quantity(focal_length_units) / osiris_pixel_m, scale);
  }
  place_on_ccd(whole, osiris_readout(label, image), frame);
  read_osiris_pointing(label, whole.mirrored(), frame);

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

MissionEntry osiris_entry(const MissionCamera& camera, std::string_view id, double sample_focal_m,
                          double line_focal_m) {
  MissionEntry entry{camera};
  entry.signs.own_names = {id};
  entry.optics = centred_pinhole(osiris_side_px, osiris_side_px, sample_focal_m / osiris_pixel_m,
                                 line_focal_m / osiris_pixel_m);
  entry.points_by_boresight = true;
  // Browse pictures have +X upwards, and are no mirror image.
  entry.browse_display = {.first_line_at_bottom = true, .first_sample_at_right = line_focal_m > 0};
  entry.read_label = read_osiris_label;
  return entry;
}

}  // namespace

// Focal lengths as in the archive's labels. The NAC's three mirrors reverse its image; the WAC's
// two do not.
std::vector<MissionEntry> osiris_cameras() {
  return {osiris_entry({"osiris-nac", "ROSETTA", -226111, "ROS_OSIRIS_NAC", "+y,+z"}, "OSINAC",
                       0.7168, -0.7168),
          osiris_entry({"osiris-wac", "ROSETTA", -226112, "ROS_OSIRIS_WAC", "-y,+z"}, "OSIWAC",
                       0.1314, 0.1400)};
}

}  // namespace cometnav::imaging
