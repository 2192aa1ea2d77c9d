// The built-in small forces as force models; docs/reference/dynamics.md has the equations. What a
// constructor is given must outlive the force. Part of cometnav::odcore_kernels.
#pragma once

#include <span>
#include <vector>

#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {
inline namespace odcore {

class SolarTide final : public ForceModel {
 public:
  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override;
};

class SolarPressure final : public ForceModel {
 public:
  SolarPressure(const Spacecraft& craft, double shadow_radius_m)
      : craft_(craft), shadow_radius_m_(shadow_radius_m) {}

  std::vector<ModelParameter> coefficients() const override;
  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override;

 private:
  const Spacecraft& craft_;
  double shadow_radius_m_;
};

class ComaDrag final : public ForceModel {
 public:
  /// `series` may be null, and so may `craft` if there is only a series of accelerations.
  ComaDrag(const Spacecraft* craft, std::span<const ComaSpecies> coma, const ComaSeries* series)
      : craft_(craft), coma_(coma), series_(series) {}

  std::vector<ModelParameter> coefficients() const override;
  std::vector<Epoch> breaks() const override;
  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override;

 private:
  Eigen::Vector3d unscaled(const Input& at, ForcePartials* partials) const;

  const Spacecraft* craft_;
  std::span<const ComaSpecies> coma_;
  const ComaSeries* series_;
};

/// Its three coefficients are its radial, transverse and normal components.
class EmpiricalAcceleration final : public ForceModel {
 public:
  std::vector<ModelParameter> coefficients() const override;
  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override;
};

}  // namespace odcore
}  // namespace cometnav
