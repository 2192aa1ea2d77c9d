// New Horizons' LORRI, from the instrument kernel nh_lorri_v201.ti.
#include <cmath>

#include "cometnav/internal/text.hpp"

#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr int lorri_side_px = 1024;

void read_lorri_header(const FitsHeader& header, Frame& frame) {
  place_on_whole_ccd(optics_of(frame), lorri_side_px / frame.height(), {}, frame);
  FrameGeometry& geometry = frame.geometry;
  geometry.position_m = header_vector(header, "SPCTSC", 1000);
  geometry.velocity_m_s = header_vector(header, "SPCTSCV", 1000);
  geometry.sun_position_m = header_vector(header, "SPCTSO", 1000);
  // A WCS that only repeats the spacecraft's boresight was not fitted to stars.
  const auto repeats = [&header](const char* key, const char* boresight_key) {
    const auto angle_deg = internal::parse_number(header.text(key));
    const auto boresight_deg = internal::parse_number(header.text(boresight_key));
    return angle_deg && boresight_deg && std::abs(*angle_deg - *boresight_deg) < 1e-6;
  };
  if (repeats("CRVAL1", "SPCBRRA") && repeats("CRVAL2", "SPCBRDEC"))
    frame.has_plate_solution = false;
}

}  // namespace

std::vector<MissionEntry> new_horizons_cameras() {
  MissionEntry entry{{"lorri", "NEW HORIZONS", -98301, "NH_LORRI", "+x,-z"}};
  entry.signs = {.names = {"LOR", "LORRI", "LONG RANGE RECONNAISSANCE IMAGER"},
                 .hosts = {"NH", "NEW HORIZONS"}};
  entry.timing.middle_key = "SPCUTCAL";
  constexpr double focal_mm = 2618.4776;
  constexpr double focal_px = focal_mm / 0.012997;
  entry.optics =
      with_owen_distortion(centred_pinhole(lorri_side_px, lorri_side_px, focal_px, -focal_px),
                           focal_mm, 2.71725e-5, -1.90344e-5, -2.88066e-5);
  entry.read_header = read_lorri_header;
  return {entry};
}

}  // namespace cometnav::imaging
