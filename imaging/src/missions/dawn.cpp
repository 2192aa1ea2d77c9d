// Dawn's framing cameras, from the instrument kernel dawn_fc_v10.ti.
#include <algorithm>

#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::string_view dawn_axes = "+x,+z";
constexpr int dawn_filters = 8;
constexpr int dawn_first_active_sample = 35;
constexpr int dawn_first_active_line = 17;

constexpr std::array<double, dawn_filters> dawn_focal_mm{150.07, 150.11, 150.04, 150.12,
                                                         150.16, 150.08, 150.06, 150.38};
/// In 1e-6 / mm^2, for FC1 and FC2.
constexpr std::array<std::array<double, dawn_filters>, 2> dawn_radial{
    {{7.7, 7.7, 7.7, 7.7, 7.7, 7.7, 7.7, 1.5}, {8.4, 6.7, 8.4, 10.0, 10.3, 9.2, 7.6, 5.6}}};

Camera dawn_optics(int camera, int filter) {
  const double focal_mm = dawn_focal_mm.at(filter - 1);
  return with_radial_distortion(
      centred_pinhole(1024, 1024, focal_mm / 14.004e-3, -focal_mm / 13.995e-3),
      1e-6 * dawn_radial.at(camera - 1).at(filter - 1) * focal_mm * focal_mm);
}

template <int Number>
void read_dawn_label(const OdlBlock& label, const OdlBlock& image, Frame& frame) {
  const int filter = std::clamp(small_integer(label.find("filter_number"), 1), 1, dawn_filters);
  const auto from_active = [&image](const char* key, int first) {
    return small_integer(image.find(key), first) - first;
  };
  place_on_ccd(dawn_optics(Number, filter),
               {from_active("first_line_sample", dawn_first_active_sample),
                from_active("first_line", dawn_first_active_line),
                small_integer(image.find("pixel_averaging_width"), 1)},
               frame);
  // CELESTIAL_NORTH_CLOCK_ANGLE runs the other way round than Rosetta's; the quaternion is plain.
  if (!frame.rough_boresight) return;
  if (const auto frame_from_j2000 = rotation_about_boresight(
          label.find("quaternion"), *frame.rough_boresight, radians(0.01))) {
    frame.geometry.camera_from_j2000 =
        Eigen::Matrix3d(CameraAxes(dawn_axes).camera_from_frame * *frame_from_j2000);
  } else {
    frame.warnings.emplace_back(
        "the pointing is left out: no QUATERNION agrees with the boresight");
  }
}

template <int Number>
MissionEntry dawn_entry(const MissionCamera& camera, std::vector<std::string_view> names) {
  MissionEntry entry{camera};
  entry.signs = {.names = std::move(names), .hosts = {"DAWN"}};
  entry.timing.starts_late = true;  // the CCD is cleared for 0.19 s after START_TIME
  entry.optics = dawn_optics(Number, 1);
  entry.points_by_boresight = true;
  entry.read_label = read_dawn_label<Number>;
  return entry;
}

}  // namespace

std::vector<MissionEntry> dawn_cameras() {
  return {dawn_entry<1>({"dawn-fc1", "DAWN", -203110, "DAWN_FC1", dawn_axes},
                        {"FC1", "FRAMING CAMERA 1"}),
          dawn_entry<2>({"dawn-fc2", "DAWN", -203120, "DAWN_FC2", dawn_axes},
                        {"FC2", "FRAMING CAMERA 2"})};
}

}  // namespace cometnav::imaging
