// The OSIRIS-REx camera suite, OCAMS, with MapCam's optics and the axes of USGS's ISIS. PolyCam's
// focal length changes with its focus, so it takes an instrument kernel.
#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

void read_ocams_header(const FitsHeader& /*header*/, Frame& frame) {
  frame.instrument = frame.mission->name;  // INSTRUME is the same for all three
  if (const std::optional<Camera>& whole = entry_of(frame)->optics) {
    place_on_whole_ccd(
        *whole, 1,
        "the built-in MapCam has no distortion, and its handedness is not checked on a real frame",
        frame);
  }
}

MissionEntry ocams_entry(std::string_view name, std::string_view spice_frame,
                         std::string_view camera_id) {
  MissionEntry entry{{name, "OSIRIS-REX", 0, spice_frame, "+y,+z"}};
  entry.signs = {.names = {"OCAMS"},
                 .hosts = {"OSIRIS-REX", "OREX"},
                 .channel_key = "CAMERAID",
                 .channel = camera_id};
  entry.timing.bare_exposure_s = 1e-3;
  entry.read_header = read_ocams_header;
  return entry;
}

}  // namespace

std::vector<MissionEntry> osiris_rex_cameras() {
  MissionEntry mapper = ocams_entry("ocams-mapcam", "ORX_OCAMS_MAPCAM", "0");
  mapper.spice_id = -64361;
  constexpr double focal_px = 125.2 / 0.0085;
  mapper.optics = centred_pinhole(1024, 1024, focal_px, -focal_px);
  mapper.optics->focal_length_relative_sigma = nominal_focal_length_sigma;
  return {mapper, ocams_entry("ocams-samcam", "ORX_OCAMS_SAMCAM", "1"),
          ocams_entry("ocams-polycam", "ORX_OCAMS_POLYCAM", "2")};
}

}  // namespace cometnav::imaging
