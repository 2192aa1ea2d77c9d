// NEAR Shoemaker's Multi-Spectral Imager, with the optics of USGS's ISIS. Its kernels disagree
// about the axes of its frame, so the user states them.
#include "missions/label_reading.hpp"

namespace cometnav::imaging {
namespace {

constexpr int msi_samples = 537;
constexpr int msi_lines = 244;
constexpr int msi_square_lines = 412;  // of products resampled to square pixels

Camera msi_optics(int lines) {
  constexpr double focal_px = 166.85 / 0.016;
  Camera camera =
      centred_pinhole(msi_samples, lines, focal_px, focal_px * lines / msi_square_lines);
  camera.focal_length_relative_sigma = nominal_focal_length_sigma;
  return camera;
}

void read_msi_label(const OdlBlock& /*label*/, const OdlBlock& /*image*/, Frame& frame) {
  place_on_whole_ccd(
      msi_optics(frame.height() == msi_square_lines ? msi_square_lines : msi_lines), 1,
      "the built-in MSI has no distortion, and its handedness is not checked on a real frame",
      frame);
}

}  // namespace

std::vector<MissionEntry> near_cameras() {
  MissionEntry entry{{"near-msi", "NEAR", -93001, "NEAR_MSI"}};
  entry.signs = {.names = {"MSI", "MULTI-SPECTRAL IMAGER"},
                 .hosts = {"NEAR", "NEAR EARTH ASTEROID RENDEZVOUS", "NEAR SHOEMAKER"}};
  entry.timing.bare_exposure_s = 1e-3;
  entry.optics = msi_optics(msi_lines);
  entry.read_label = read_msi_label;
  return {entry};
}

}  // namespace cometnav::imaging
