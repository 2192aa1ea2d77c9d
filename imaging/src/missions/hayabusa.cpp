// Hayabusa's AMICA and Hayabusa2's ONC. Focal lengths are from the instrument kernels amica31.ti
// and hyb2_onc_v00.ti; axes and distortion are those of USGS's ISIS.
#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::string_view amica_doubt =
    "the built-in AMICA has no distortion, and its handedness is not checked on a real frame";
constexpr std::string_view onc_doubt =
    "the built-in ONC-T has the nominal focal length, and its handedness is not checked on a real "
    "frame";

void read_amica_label(const OdlBlock& /*label*/, const OdlBlock& /*image*/, Frame& frame) {
  place_on_whole_ccd(optics_of(frame), 1, amica_doubt, frame);
}

void read_amica_header(const FitsHeader& header, Frame& frame) {
  place_on_whole_ccd(optics_of(frame), small_integer(header, "BINNING", 1), amica_doubt, frame);
}

void read_onc_header(const FitsHeader& header, Frame& frame) {
  frame.instrument = frame.mission->name;  // INSTRUME is the same for all three
  std::optional<Camera> whole = entry_of(frame)->optics;
  if (!whole) return;
  // From level 2c on, the archive has taken the distortion out.
  const std::string level = header.text("EXTNAME");
  if (level.find("2c") != level.npos || level.find("2d") != level.npos ||
      level.find("2e") != level.npos)
    whole->distortion = {};
  place_on_whole_ccd(*whole, small_integer(header, "NPIXBIN", small_integer(header, "P_BINN", 1)),
                     onc_doubt, frame);
}

MissionEntry onc_entry(std::string_view name, int spice_id, std::string_view spice_frame) {
  MissionEntry entry{{name, "HAYABUSA2", spice_id, spice_frame, "+x,+z"}};
  entry.signs.own_names = {spice_frame};
  entry.timing.middle_key = "DATE-OBS";
  entry.read_header = read_onc_header;
  return entry;
}

}  // namespace

std::vector<MissionEntry> hayabusa_cameras() {
  MissionEntry amica{{"hayabusa-amica", "HAYABUSA", -130102, "HAYABUSA_AMICA", "+x,+z"}};
  amica.signs.own_names = {"AMICA", "ASTEROID MULTI-BAND IMAGING CAMERA"};
  amica.optics = centred_pinhole(1024, 1024, 120.8 / 0.012, 120.8 / 0.012);
  amica.optics->focal_length_relative_sigma = 3e-3;  // its earlier calibration gave 120.47 mm
  amica.read_label = read_amica_label;
  amica.read_header = read_amica_header;

  MissionEntry telescope = onc_entry("hayabusa2-onc-t", -37100, "HAYABUSA2_ONC-T");
  constexpr double focal_px = 121.1 / 0.013;
  telescope.optics = with_radial_distortion(centred_pinhole(1024, 1024, focal_px, focal_px),
                                            9.28e-9 * focal_px * focal_px);
  telescope.optics->focal_length_relative_sigma = nominal_focal_length_sigma;
  return {amica, telescope, onc_entry("hayabusa2-onc-w1", -37110, "HAYABUSA2_ONC-W1"),
          onc_entry("hayabusa2-onc-w2", -37120, "HAYABUSA2_ONC-W2")};
}

}  // namespace cometnav::imaging
