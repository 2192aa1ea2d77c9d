// Cassini's Imaging Science Subsystem. The NAC's optics are those of USGS's ISIS, for the clear
// filters; the others differ by up to 0.04 %.
#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr int iss_side_px = 1024;

void read_iss_label(const OdlBlock& label, const OdlBlock& /*image*/, Frame& frame) {
  if (lower_text(label.find("data_conversion_type")) == "table") {
    frame.warnings.emplace_back("its values went through a look-up table, and are not linear");
  }
  // It sums pixels, and has no windows.
  const int binning = iss_side_px / frame.width();
  if (const std::optional<Camera>& whole = entry_of(frame)->optics) {
    place_on_whole_ccd(*whole, binning, {}, frame);
  } else if (binning * frame.width() == iss_side_px) {
    frame.readout = Readout{.binning = binning};
  }
}

MissionEntry iss_entry(const MissionCamera& camera, std::vector<std::string_view> names) {
  MissionEntry entry{camera};
  entry.signs.own_names = std::move(names);
  entry.timing = {.bare_exposure_s = 1e-3, .middle_key = "IMAGE_MID_TIME"};
  entry.read_label = read_iss_label;
  return entry;
}

}  // namespace

std::vector<MissionEntry> cassini_cameras() {
  MissionEntry narrow = iss_entry({"cassini-nac", "CASSINI", -82360, "CASSINI_ISS_NAC", "-x,+z"},
                                  {"ISSNA", "IMAGING SCIENCE SUBSYSTEM - NARROW ANGLE"});
  constexpr double focal_mm = 2002.88;
  narrow.optics = with_radial_distortion(
      centred_pinhole(iss_side_px, iss_side_px, focal_mm / 0.012, focal_mm / 0.012),
      8e-6 * focal_mm * focal_mm);
  return {narrow, iss_entry({"cassini-wac", "CASSINI", -82361, "CASSINI_ISS_WAC", "-x,+z"},
                            {"ISSWA", "IMAGING SCIENCE SUBSYSTEM - WIDE ANGLE"})};
}

}  // namespace cometnav::imaging
