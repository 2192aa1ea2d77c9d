#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/camera_model.hpp"

#include "constants.hpp"
#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double sun_distance_m = 3.2 * astronomical_unit_m;
// From the plane of the terminator, as Rosetta's mapping orbits were tilted.
constexpr double orbit_tilt_rad = radians(40);
constexpr double aim_towards_sun_m = 350;
constexpr double aim_scatter_m = 200;

// The boresight on a target, and the x axis square to the Sun, as solar arrays ask.
Eigen::Matrix3d pointing(const Eigen::Vector3d& line_of_sight, const Eigen::Vector3d& sun) {
  Eigen::Matrix3d camera_from_j2000;
  const Eigen::Vector3d z = line_of_sight.normalized();
  const Eigen::Vector3d x = sun.cross(z).normalized();
  camera_from_j2000 << x.transpose(), z.cross(x).transpose(), z.transpose();
  return camera_from_j2000;
}

}  // namespace

std::vector<Shot> orbit_sequence(const SequenceOptions& options) {
  Random random(derive_seed(options.seed, 400));
  const Eigen::Vector3d sun = random.normal_vector().normalized();
  const Eigen::Vector3d node = sun.cross(random.normal_vector()).normalized();
  const Eigen::Vector3d sunward =
      std::sin(orbit_tilt_rad) * sun + std::cos(orbit_tilt_rad) * sun.cross(node);
  const double speed_m_s = std::sqrt(generated_gm_m3_s2 / options.range_m);
  const Epoch start = Epoch::parse("2014-09-15T00:00:00", TimeScale::utc);

  std::vector<Shot> shots;
  for (int k = 0; k < options.frames; ++k) {
    const double elapsed_s = k * options.interval_s;
    const double angle = radians(60) + elapsed_s * speed_m_s / options.range_m;
    const Eigen::Vector3d position_m =
        options.range_m * (std::cos(angle) * node + std::sin(angle) * sunward);
    const Eigen::Vector3d aim_m = aim_towards_sun_m * sun + aim_scatter_m * random.normal_vector();
    shots.push_back(
        {.time = start + elapsed_s,
         .position_m = position_m,
         .velocity_m_s = speed_m_s * (std::cos(angle) * sunward - std::sin(angle) * node),
         .sun_position_m = sun_distance_m * sun,
         .camera_from_j2000 = pointing(aim_m - position_m, sun),
         .camera = built_in_camera("navcam").value().camera});
  }
  return shots;
}

void spoil_geometry(Frame& frame, const PredictionErrors& errors, std::uint64_t seed) {
  Random random(derive_seed(seed, 500));
  FrameGeometry& geometry = frame.geometry;
  geometry.position_m.value() += errors.position_sigma_m * random.normal_vector();
  const Eigen::Vector3d turn = errors.pointing_sigma_rad * random.normal_vector();
  geometry.camera_from_j2000 =
      Eigen::AngleAxisd(turn.norm(), turn.normalized()) * geometry.camera_from_j2000.value();
}

}  // namespace cometnav
