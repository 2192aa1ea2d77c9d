// The frame that a camera would take. A pixel that sees ground of reflectance R, at d au from the
// Sun, gathers K_cam K0 albedo R t / d^2 in an exposure t (Castellini et al. 2015, eq. 1), with the
// phase angle of its own line of sight. The light is averaged over the motion during the exposure,
// blurred by the optics, and read out. docs/reference/render.md has the method and its limits.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav {

struct SimulatedScene {
  /// Without it, the body is a point of `magnitude`, or there is none.
  std::optional<Terrain> terrain;
  std::optional<BodyRotation> rotation;
  Reflectance reflectance;
  /// It sets the brightness of a body of up to a pixel, and gives way to the terrain's at six.
  std::optional<HgMagnitude> magnitude;
  std::optional<StarCatalogue> stars;
  /// For a frame that states only the Sun's direction.
  double sun_distance_m = astronomical_unit_m;
};

struct SimulationOptions {
  double blur_px = 0.6;  ///< The sigma of the optics' Gaussian, in unbinned pixels.
  /// A frame with no exposure gets the one that puts all but a thousandth of its lit pixels below.
  double target_dn = ExposureOptions().target_dn;
  std::optional<std::uint64_t> seed = 1;  ///< Of the noise. Without one there is none.
};

struct SimulatedFrame {
  Frame frame;  ///< Raw.
  double peak_dn = 0;
  std::size_t lit_pixels = 0;
  std::size_t saturated_pixels = 0;
  std::size_t stars = 0;
  double smear_px = 0;
  /// How many pixels the terrain's finest relief spans, on the boresight or at the body's centre.
  double edge_px = 0;
  bool is_underground = false;
};

/// Safe across threads.
class FrameSimulator {
 public:
  explicit FrameSimulator(SimulatedScene scene);

  /// `planned` has the camera, the detector and the geometry, and needs no pixels. The response is
  /// of an unbinned pixel. Throws InputError if part of the geometry is missing.
  SimulatedFrame expose(Frame planned, const CameraResponse& response,
                        const SimulationOptions& options = {}) const;

  /// The exposure that `expose` gives a frame that has none.
  double exposure_for_s(const Frame& planned, const CameraResponse& response,
                        const SimulationOptions& options = {}) const;

 private:
  class Exposure;

  SimulatedScene scene_;
  std::vector<DiscFunction> discs_;  // by the chord between the unit vectors to the Sun and camera
};

/// The database's surface with the relief and the albedo of its maplets, as finely as `most_faces`
/// allow.
Terrain terrain_of(const MapletDatabase& database, std::size_t most_faces = 2'500'000);

/// A camera on a mast: `height_m` above the outermost ground in a direction from the centre, and
/// level with respect to that direction. The azimuth runs from north through east.
struct Standpoint {
  double latitude_rad = 0;
  double longitude_rad = 0;
  double height_m = 1;
  double azimuth_rad = 0;
  double elevation_rad = 0;
};
/// Each throws InputError if there is no ground in that direction.
Eigen::Vector3d ground_at(const Terrain& terrain, double latitude_rad, double longitude_rad);
Pose pose_at(const Terrain& terrain, const Standpoint& standpoint);

struct FrameComparison {
  double correlation = 0;  ///< Of the pixels as they lie.
  /// From the simulated frame's content to the real one's, and the correlation with that undone.
  Eigen::Vector2d shift_px = Eigen::Vector2d::Zero();
  double aligned_correlation = 0;
  /// Real over simulated, above the sky. Only for a real frame that holds a detector's counts.
  std::optional<double> brightness_ratio;
};
/// Of two frames of one size. Pixels that are missing in the real one are left out.
FrameComparison compare_frames(const Frame& real, const Frame& simulated);

}  // namespace cometnav
