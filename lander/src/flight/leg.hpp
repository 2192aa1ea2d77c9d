#pragma once

#include "cometnav/internal/integrator.hpp"
#include "cometnav/lander/flight.hpp"

namespace cometnav {
inline namespace lander {

/// The body's rotation near one time, taken as uniform: far cheaper than the model it came from.
struct LocalSpin {
  double time_s = 0;
  BodyRotation::State state;

  Eigen::Matrix3d body_from_j2000(double at_s) const;
};

}  // namespace lander
}  // namespace cometnav

namespace cometnav {

/// One step of the integrator. Times are seconds from the flight's start.
struct Flight::Leg {
  DenseStep step;
  LocalSpin spin;

  /// Its `time` is left at the origin of epochs.
  GroundState at(double time_s) const;
};

}  // namespace cometnav
