#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/internal/integrator.hpp"
#include "cometnav/internal/rotation.hpp"

#include "camera_axes.hpp"
#include "constants.hpp"
#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double sun_distance_m = 3.2 * astronomical_unit_m;
// From the plane of the terminator, as Rosetta's mapping orbits were tilted.
constexpr double orbit_tilt_rad = radians(40);
constexpr double aim_towards_sun_m = 350;
constexpr double aim_scatter_m = 200;
constexpr double gust_s = 9000;

using OrbitState = Eigen::Matrix<double, 6, 1>;

class DisturbedOrbit final : private DifferentialEquation {
 public:
  DisturbedOrbit(const SequenceOptions& options, Eigen::Vector3d sun, const OrbitState& start)
      : options_(options), sun_(std::move(sun)), integrator_(OrbitState::Constant(1e-10)) {
    integrator_.start(*this, 0, start);
  }

  /// Times must not decrease.
  OrbitState at(double time_s) {
    if (integrator_.time() <= options_.burn_after_s && options_.burn_after_s < time_s) {
      OrbitState state = reach(options_.burn_after_s);
      state.tail<3>() += options_.burn_m_s * state.tail<3>().normalized();
      integrator_.start(*this, options_.burn_after_s, state);
    }
    return reach(time_s);
  }

 private:
  OrbitState reach(double time_s) {
    while (integrator_.time() < time_s) {
      if (!integrator_.step_towards(time_s)) throw InputError("the generated orbit falls in");
    }
    return integrator_.state();
  }

  void rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override {
    const double outward_m_s2 = options_.gas_m_s2 * (1 + std::sin(time_s / gust_s)) -
                                generated_gm_m3_s2 / state.head<3>().squaredNorm();
    derivative << state.tail<3>(),
        outward_m_s2 * state.head<3>().normalized() - options_.sunlight_m_s2 * sun_;
  }

  const SequenceOptions& options_;
  Eigen::Vector3d sun_;
  Integrator integrator_;
};

}  // namespace

std::vector<Shot> orbit_sequence(const SequenceOptions& options) {
  Random random(derive_seed(options.seed, 400));
  const Eigen::Vector3d sun = random.normal_vector().normalized();
  const Eigen::Vector3d node = sun.cross(random.normal_vector()).normalized();
  const Eigen::Vector3d sunward =
      std::sin(orbit_tilt_rad) * sun + std::cos(orbit_tilt_rad) * sun.cross(node);
  const double speed_m_s = std::sqrt(generated_gm_m3_s2 / options.range_m);
  const Epoch start = Epoch::parse("2014-09-15T00:00:00", TimeScale::utc);

  constexpr double first_angle = radians(60);
  OrbitState state;
  state << options.range_m * (std::cos(first_angle) * node + std::sin(first_angle) * sunward),
      speed_m_s * (std::cos(first_angle) * sunward - std::sin(first_angle) * node);
  DisturbedOrbit orbit(options, sun, state);

  std::vector<Shot> shots;
  for (int k = 0; k < options.frames; ++k) {
    const double elapsed_s = k * options.interval_s;
    state = orbit.at(elapsed_s);
    const Eigen::Vector3d position_m = state.head<3>();
    const Eigen::Vector3d aim_m = aim_towards_sun_m * sun + aim_scatter_m * random.normal_vector();
    shots.push_back({.time = start + elapsed_s,
                     .position_m = position_m,
                     .velocity_m_s = state.tail<3>(),
                     .sun_position_m = sun_distance_m * sun,
                     .camera_from_j2000 = camera_axes_for(aim_m - position_m, sun),
                     .camera = built_in_camera("navcam").value().camera});
  }
  return shots;
}

void spoil_geometry(Frame& frame, const PredictionErrors& errors, std::uint64_t seed) {
  Random random(derive_seed(seed, 500));
  FrameGeometry& geometry = frame.geometry;
  geometry.position_m.value() += errors.position_sigma_m * random.normal_vector();
  geometry.camera_from_j2000 =
      internal::rotation_by(errors.pointing_sigma_rad * random.normal_vector()) *
      geometry.camera_from_j2000.value();
}

}  // namespace cometnav
