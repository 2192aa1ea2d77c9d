// Propagation of a state and its covariance, forwards or backwards, with no measurements. The
// covariance is the linear one, P(t) = J P J^T, for the partials J by the first state, by every
// parameter that has a sigma, by each burn's errors and by each batch of process noise.
// docs/reference/propagation.md has the method and its limits.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/odcore/orbit_solution.hpp"
#include "cometnav/odcore/shape_surface.hpp"

namespace cometnav {

/// What a path can hit, and what hides the Sun.
struct BodySurface {
  /// It turns with the run's rotation. Without it, the body is a sphere.
  std::shared_ptr<const ShapeSurface> shape;
  /// Of a sphere about the centre that holds the body. Zero if its size is unknown.
  double radius_m = 0;
};

struct OrbitEvent {
  enum class Kind {
    closest_approach,  ///< These two are extremes of the distance from the centre.
    farthest_point,
    eclipse_entry,  ///< These two are of the Sun's centre.
    eclipse_exit,
    manoeuvre,
    impact
  };
  Kind kind = Kind::closest_approach;
  Epoch time;
  DynamicState state;
  std::string name;                ///< Of a manoeuvre.
  std::optional<double> height_m;  ///< Above the nearest ground, if the body has a size.
  double distance_sigma_m = 0;
};

std::string_view name_of(OrbitEvent::Kind kind);

struct Propagation {
  /// Its trajectory is in the order of time, and has a point at each event. After a propagation
  /// forwards, `saved` holds the last state and the constants with their covariance.
  OrbitSolution orbit;
  std::vector<OrbitEvent> events;  ///< In the order of time.
  bool has_covariance = false;     ///< False if nothing in the run has a sigma.
  Epoch epoch;                     ///< Where it started.
};

/// When the run's `initial_state` or saved solution holds. Throws InputError if it has neither.
Epoch start_of(const OrbitRun& run);

/// From that time to `end`, or to an impact. The run's measurements are not used. The trajectory
/// also has points at `times`. Throws InputError.
Propagation propagate_orbit(const OrbitRun& run, const Epoch& end, const BodySurface& surface = {},
                            std::span<const Epoch> times = {});

/// Of the conic that a state would follow about a point mass, against the equator of J2000.
struct OsculatingElements {
  double semi_major_axis_m = 0;  ///< Negative for a hyperbola.
  double eccentricity = 0;
  double periapsis_m = 0;
  double inclination_rad = 0;
  double node_rad = 0;                ///< Zero for an orbit in the equator.
  double periapsis_argument_rad = 0;  ///< Zero for a circle.
  double true_anomaly_rad = 0;
};

OsculatingElements osculating_elements(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                       const Eigen::Vector3d& velocity_m_s);

}  // namespace cometnav
