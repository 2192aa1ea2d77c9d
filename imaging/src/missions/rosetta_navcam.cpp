// Rosetta's two navigation cameras. docs/reference/missions.md has the check of each convention.
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "cameras/mounting.hpp"
#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr int navcam_side_px = 1024;
constexpr double navcam_k1 = 2.6;
constexpr Detector raw_navcam_detector{.bias_dn = 229, .saturation_dn = 4095};
/// The sky in the corners of ROS_CAM1_20070224T191032.
constexpr double navcam_low_gain_bias_dn = 181;

// The archive's own geometry is 5 degrees over the CCD, stored from the bottom line up. It leaves
// out the optics' pincushion distortion.
Camera navcam_optics() {
  const double focal_px = navcam_side_px / radians(5);
  return with_radial_distortion(
      centred_pinhole(navcam_side_px, navcam_side_px, focal_px, -focal_px), navcam_k1);
}

/// Calibrated products (level 3) have neither a bias nor the raw scale.
void set_navcam_detector(std::string_view level, std::string_view gain, std::string_view cover,
                         Frame& frame) {
  frame.instrument = frame.mission->name;
  frame.gain = internal::lower_case(gain);
  frame.filter = internal::lower_case(cover);
  if (!level.empty() && level != "2") return;
  frame.detector = raw_navcam_detector;
  if (internal::equal_ignoring_case(gain, "low")) frame.detector.bias_dn = navcam_low_gain_bias_dn;
}

void read_navcam_label(const OdlBlock& label, const OdlBlock& /*image*/, Frame& frame) {
  set_navcam_detector(lower_text(label.find("processing_level_id")),
                      lower_text(label.find("rosetta:cam_gain")),
                      lower_text(label.find("rosetta:cam_cover_position")), frame);
  read_label_state(label, 1, frame.geometry);

  const bool windowed = frame.width() != navcam_side_px || frame.height() != navcam_side_px;
  if (windowed && frame.camera) return;  // a FITS file's WCS has placed the window already
  if (const auto pointing = label_pointing(label, "celestial_north_clock_angle")) {
    frame.geometry.camera_from_j2000 = camera_from_j2000(*pointing);
  }
  const OdlStatement* sample = label.find("rosetta:cam_window_pos_along_row");
  const OdlStatement* line = label.find("rosetta:cam_window_pos_along_col");
  if (!windowed) {
    place_on_ccd(navcam_optics(), {}, frame);
  } else if (sample != nullptr && line != nullptr) {
    const Readout window{small_integer(sample, 0) - (frame.width() - 1) / 2,
                         small_integer(line, 0) - (frame.height() - 1) / 2};
    place_on_ccd(navcam_optics(), window, frame);
    frame.warnings.push_back(
        fmt::format("the window is taken to start at sample {}, line {} of the CCD, and the "
                    "pointing to be that of the CCD's centre",
                    window.first_sample, window.first_line));
  }
}

void read_navcam_header(const FitsHeader& header, Frame& frame) {
  set_navcam_detector(header.text("CODMAC"), header.text("GAIN"), header.text("FILTER"), frame);
  set_state(header_vector(header, "SC-COM_", 1000), header_vector(header, "SC-COMV", 1),
            header_vector(header, "SC-SUN_", 1000), frame.geometry);

  const Camera whole = navcam_optics();
  // The WCS is the archive's pinhole, about the CCD's centre.
  if (frame.camera && frame.camera->distortion.degree == 0)
    frame.camera->distortion = whole.distortion;
  if (frame.width() == whole.width && frame.height() == whole.height) {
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

}  // namespace

std::vector<MissionEntry> navcam_cameras() {
  MissionEntry first{{"navcam", "ROSETTA", -226170, "ROS_NAVCAM-A", "-y,+z", true}};
  first.signs = {.own_names = {"ROSETTA-NAVCAM", "ROSETTA-NAVCAM1"},
                 .names = {"NAVCAM"},
                 .hosts = {"RO", "ROSETTA", "ROSETTA-ORBITER"}};
  first.timing.middle_key = "IMAGE_TIME";
  first.optics = navcam_optics();
  first.detector = raw_navcam_detector;
  first.raw_sample_type = "u16le";
  first.points_by_boresight = true;
  first.read_label = read_navcam_label;
  first.read_header = read_navcam_header;

  MissionEntry second = first;
  second.name = "navcam-2";
  second.spice_id = -226180;
  second.spice_frame = "ROS_NAVCAM-B";
  second.signs.own_names = {"ROSETTA-NAVCAM2"};
  second.signs.channel_key = "CHANNEL_ID";
  second.signs.channel = "cam2";
  return {first, second};
}

}  // namespace cometnav::imaging
