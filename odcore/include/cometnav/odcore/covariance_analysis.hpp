// Covariance analysis: the sigmas that an orbit determination would state, from the times and the
// sigmas of its measurements alone. The equations of the batch fit are formed once, on the nominal
// trajectory, and their residuals are ignored (Godard et al. 2015, section 5.6).
// docs/reference/covariance.md has the method and its limits.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cometnav/odcore/propagation.hpp"

namespace cometnav {

/// What one considered quantity, such as "optical_scale", adds to the error at each point of a
/// trajectory. Each is the root of a trace, and the shares add in quadrature.
struct ErrorShare {
  std::string name;
  std::vector<double> position_m;
  std::vector<double> velocity_m_s;
};

struct CovarianceForecast {
  /// As a fit would give it, but with no residuals. `saved` is at the trajectory's end.
  OrbitSolution orbit;
  std::vector<ErrorShare> shares;
  Epoch last_measurement;
};

/// From start_of(run) to `end`, or to the last measurement if that is later. The values of the
/// measurements need only be near the truth. A parameter of a saved solution that the run does not
/// list is considered. The trajectory also has points at `times`. Throws InputError.
CovarianceForecast forecast_covariance(const OrbitRun& run, const Epoch& end,
                                       std::span<const Epoch> times = {});

/// Measurements that are planned, of the kinds that need no camera.
struct PlannedSeries {
  enum class Kind { position, direction, altimeter };
  Kind kind = Kind::position;
  std::string name;
  std::vector<Epoch> times;
  double sigma = 0;  ///< In metres or radians.
};

/// The measurements with no errors, from the spacecraft's state at each of the series' times. An
/// altimeter points at the centre, and needs the surface's shape. Throws InputError.
MeasurementGroup expected_measurements(const PlannedSeries& series,
                                       std::span<const DynamicState> states,
                                       const BodySurface& surface);

/// On the run's nominal trajectory, at times from start_of(run) on. Throws InputError if it hits
/// the surface before the last of them.
std::vector<DynamicState> nominal_states(const OrbitRun& run, std::span<const Epoch> times,
                                         const BodySurface& surface);

}  // namespace cometnav
