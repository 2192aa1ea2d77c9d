// From the release to the first touchdown (Garmier et al. 2015, section 4.1), and its dispersion.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/gravity.hpp"

namespace cometnav {

/// One world at two costs: searches and Monte Carlo runs fly `quick`, and results `exact`.
struct FlightModels {
  FlightModel exact;
  FlightModel quick;
};

/// `quick` has the fast field where `exact` has the polyhedron, and otherwise the same one.
FlightModels make_flight_models(const FlightScenario& scenario, const RayCaster& surface,
                                const GravityOptions& gravity = {});

struct DescentOptions {
  /// Fits the velocity even if the scenario gives one.
  bool fit = false;
  double longest_s = 48 * 3600;
};

struct Descent {
  std::string failure;  ///< Empty if it touches down.
  bool fitted = false;
  Trajectory::State release;
  Flight flight;
};

/// Flies the release state. If that has no velocity, it is first fitted so that the path reaches
/// the place of the first contact at its time. Throws InputError if the scenario allows neither.
Descent descend(const FlightModels& models, const FlightScenario& scenario,
                const DescentOptions& options = {});

/// One release flown under one model of the forces.
struct ModelTrial {
  std::string name;
  Flight flight;
};

/// Flies the nominal release under each gravity model that the body allows, and with the scenario's
/// small forces left out (Garmier et al. 2015, table 3).
std::vector<ModelTrial> compare_models(const FlightModel& model, const FlightScenario& scenario,
                                       const Descent& nominal);

struct DispersionOptions {
  int samples = 1000;
  std::uint64_t seed = 1;
  /// The share of the touchdowns that the ellipse and the time window hold.
  double probability = 0.99;
  /// Called from many threads, once a sample.
  std::function<void()> on_sample;
};

struct LandingSpread {
  std::vector<GroundState> touchdowns;  ///< In the order drawn.
  int misses = 0;                       ///< Samples that do not touch down.

  /// The ellipse has the shape of the touchdowns' covariance in their own best plane, and is scaled
  /// to hold their share by count, since terrain makes them far from Gaussian. Its axes are half
  /// axes in the body frame; they are zero with fewer than three touchdowns.
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d major_axis_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d minor_axis_m = Eigen::Vector3d::Zero();
  Epoch window_opens;
  Epoch window_closes;
};

/// The same seed gives the same result at any number of threads. `nominal` must touch down.
LandingSpread disperse(const FlightModel& model, const Descent& nominal,
                       const Dispersion& dispersion, const DispersionOptions& options = {});

}  // namespace cometnav
