// Small frames of a whole generated comet from all around, for tests and benchmarks of maplets.
#pragma once

#include <cmath>
#include <vector>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/internal/random.hpp"

namespace cometnav::test {

struct Survey {
  int frames = 24;
  int binning = 4;
  double range_m = 60'000;
  double least_phase_rad = radians(20);
  double most_phase_rad = radians(80);
  std::uint64_t seed = 1;
};

/// The Sun stands 15 degrees north of the comet's equator, and the comet turns between shots.
inline std::vector<Shot> survey_shots(const GeneratedComet& comet, const Survey& survey) {
  Shot shot = orbit_sequence({.frames = 1}).front();
  shot.camera = shot.camera.binned(survey.binning);
  shot.camera.distortion = {};
  shot.time = shot.time + 1e7 * static_cast<double>(survey.seed);
  const Eigen::Vector3d sun = comet.rotation().body_from_j2000(shot.time).transpose() *
                              Eigen::Vector3d(std::cos(radians(15)), 0, std::sin(radians(15)));
  shot.sun_position_m = shot.sun_position_m.norm() * sun;
  internal::Random random(survey.seed);
  std::vector<Shot> shots;
  for (int k = 0; k < survey.frames; ++k) {
    const double phase_rad = random.uniform(survey.least_phase_rad, survey.most_phase_rad);
    const Eigen::Vector3d x = sun.cross(random.normal_vector()).normalized();
    const Eigen::Vector3d z = Eigen::AngleAxisd(phase_rad, x) * -sun;
    shot.time = shot.time + 17'000.0;
    shot.position_m = -survey.range_m * z;
    shot.camera_from_j2000 << x.transpose(), z.cross(x).transpose(), z.transpose();
    shots.push_back(shot);
  }
  return shots;
}

/// Cleaned, and with a prediction for its geometry.
inline Frame predicted_frame(const GeneratedComet& comet, const Shot& shot,
                             const PredictionErrors& errors = {}) {
  Frame frame = comet.photograph(shot);
  clean_frame(frame);
  spoil_geometry(frame, errors, static_cast<std::uint64_t>(std::llround(shot.time - Epoch{})));
  return frame;
}

}  // namespace cometnav::test
