// A two-lobed comet and frames of it, all from a seed: the scene behind the demo, the tests and
// the benchmarks. The frames show more than the navigator's model holds, as real ones do: finer
// relief, boulders, albedo, another reflectance law, blur, noise, hot pixels and cosmic rays.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/landmarks/render.hpp"

namespace cometnav {

struct CometOptions {
  std::uint64_t seed = 1;
  /// About how many faces the navigator's model has. The true terrain has nine times as many.
  int model_faces = 145'000;
  /// The slope of the relief that the model lacks. At 0.4 the ground shades itself and stands out
  /// of the model's limb, as 67P's does.
  double roughness = 0.06;
};

/// The mesh of GeneratedComet::model alone, which is much quicker to make.
Mesh generated_comet_model(const CometOptions& options = {});

/// The truth of one exposure. Vectors are J2000, from the comet's centre.
struct Shot {
  Epoch time;
  Eigen::Vector3d position_m;
  Eigen::Vector3d velocity_m_s;
  Eigen::Vector3d sun_position_m;
  Eigen::Matrix3d camera_from_j2000;
  Camera camera;
  /// Of NAVCAM, attenuated and at high gain. If empty, it is what gives `peak_dn`.
  std::optional<double> exposure_s;
  /// What all but a thousandth of the lit pixels stay below; the detector saturates at 4095.
  double peak_dn = 3000;
};

class GeneratedComet {
 public:
  explicit GeneratedComet(const CometOptions& options = {});

  /// The mesh that a navigator would have.
  const Mesh& model() const { return model_; }
  const BodyRotation& rotation() const { return rotation_; }

  /// Writes comet.yaml and the model beside it; returns the YAML file's path.
  std::filesystem::path write_body(const std::filesystem::path& folder) const;

  View true_view(const Shot& shot) const;
  /// A raw 12-bit frame, with the true geometry.
  Frame photograph(const Shot& shot) const;

 private:
  std::uint64_t seed_;
  Mesh model_;
  Terrain truth_;
  BodyRotation rotation_;
};

/// A raw frame as an archive shows it to people: 8 bits, under a tone curve, with no detector.
Frame browse_picture(Frame raw, double gamma);

struct SequenceOptions {
  std::uint64_t seed = 1;
  int frames = 8;
  double range_m = 30'000;
  double interval_s = 4 * 3600;
  /// What disturbs the orbit: a push away from the Sun, and gusts of gas outward, on average.
  double sunlight_m_s2 = 0;
  double gas_m_s2 = 0;
  /// A manoeuvre along the path, this long after the first shot.
  double burn_after_s = 0;
  double burn_m_s = 0;
};

/// NAVCAM shots of the lit side from an orbit that starts circular, at 50 to 130 degrees of phase.
std::vector<Shot> orbit_sequence(const SequenceOptions& options);

struct PredictionErrors {
  double position_sigma_m = 100;
  double pointing_sigma_rad = 1e-4;
};

/// Turns a frame's true geometry into a prediction, with random errors along each axis.
void spoil_geometry(Frame& frame, const PredictionErrors& errors, std::uint64_t seed);

}  // namespace cometnav
