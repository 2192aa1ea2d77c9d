// Directions and frames that the forces are stated in, with their partials.
#pragma once

#include <Eigen/Geometry>

#include "cometnav/odcore/forces.hpp"

namespace cometnav {
inline namespace odcore {

/// A vector of no length has no direction, and nothing changes that.
struct Direction {
  explicit Direction(const Eigen::Vector3d& vector)
      : length(vector.norm()),
        inverse_length(length > 0 ? 1 / length : 0),
        unit(inverse_length * vector) {}

  /// Of `unit`, by the vector.
  Eigen::Matrix3d partials() const {
    return inverse_length * (Eigen::Matrix3d::Identity() - unit * unit.transpose());
  }

  double length;
  double inverse_length;
  Eigen::Vector3d unit;
};

/// Radial, transverse and normal.
class OrbitAxes {
 public:
  OrbitAxes(const Eigen::Vector3d& position, const Eigen::Vector3d& velocity);

  const Eigen::Matrix3d& j2000_from_orbit() const { return axes_; }
  /// Adds those of the vector that has these components along the axes.
  void add_partials(const Eigen::Vector3d& components, ForcePartials& partials) const;

 private:
  Eigen::Vector3d velocity_;
  Direction radial_;
  Direction normal_;
  Eigen::Matrix3d axes_;
};

/// A spacecraft's attitude, and how it turns about the axes of J2000 as the craft or the Sun moves.
struct CraftAxes {
  CraftAxes(const Spacecraft& craft, const Situation& now);

  Direction to_sun;
  Eigen::Matrix3d j2000_from_craft = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d turn_by_position = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d turn_by_sun = Eigen::Matrix3d::Zero();
};

/// The normal of an array that has turned to face the Sun, all in the craft's axes.
struct ArrayNormal {
  ArrayNormal(const Plate& array, const Eigen::Vector3d& to_sun);

  Eigen::Vector3d unit;
  Eigen::Matrix3d by_sun_direction;
};

/// The Sun and a spherical comet in the spacecraft's sky.
struct Discs {
  Discs(const Eigen::Vector3d& position_m, const Direction& to_sun, double comet_radius_m);

  double past_outer_contact() const { return apart_rad - (comet_rad + sun_rad); }
  double past_inner_contact() const { return apart_rad - std::abs(comet_rad - sun_rad); }

  double sun_rad;
  double comet_rad;
  double apart_rad;
};

}  // namespace odcore
}  // namespace cometnav
