// A laser altimeter's range to the body's shape. A beam from r along d meets the surface at a point
// p whose normal is n, all in the body frame, and the computed range is
//
//   n . (p - r) / (n . d) + bias.
//
// The bias is the parameter "altimeter_bias", in metres. The beam is a line and its pointing is
// taken as known, so put the errors of the shape, the footprint and the pointing in the sigma.
// Where a trial trajectory makes the beam miss the body, the residual is minus the distance from
// the measured point to the surface, which draws the trajectory back.
#pragma once

#include <memory>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/measurement_model.hpp"
#include "cometnav/odcore/shape_surface.hpp"

namespace cometnav {

struct AltimeterObservation {
  Epoch time;          ///< When the pulse met the surface.
  double range_m = 0;  ///< One way.
  double sigma_m = 1;
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();  ///< Of the beam: a unit vector in J2000.
  /// The instrument from the spacecraft's centre of mass, in J2000.
  Eigen::Vector3d offset_m = Eigen::Vector3d::Zero();
};

/// For MeasurementGroup::model. Throws InputError.
std::shared_ptr<const MeasurementModel> make_altimeter_model(
    std::vector<AltimeterObservation> shots, std::shared_ptr<const ShapeSurface> surface);

}  // namespace cometnav
