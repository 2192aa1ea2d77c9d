// A force on a spacecraft or a lander: an acceleration a(t, r, v, p) with its partial derivatives,
// from which the variational equations are integrated. The built-in forces have this same form.
// Add your own to Dynamics::forces for an orbit or the flight loop, or to SmallForces::added for a
// lander. docs/development/extending.md has an example.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/forces.hpp"
#include "cometnav/odcore/model_parameter.hpp"

namespace cometnav {

/// One model serves many threads at once. In the flight loop, `acceleration` must neither allocate
/// nor throw; the other two are called only during set-up.
class ForceModel {
 public:
  struct Input : Situation {
    std::span<const double> coefficients;  ///< Their current values, in the model's own order.
    /// A time inside the smooth piece that is being integrated. At a break, `time` alone does not
    /// tell which side is meant.
    Epoch piece_middle;
  };

  /// Those by the state start at zero. Set every column of `by_coefficient`.
  struct Partials : ForcePartials {
    Eigen::Map<Eigen::Matrix3Xd> by_coefficient;
  };

  virtual ~ForceModel() = default;

  virtual std::vector<ModelParameter> coefficients() const { return {}; }
  /// The times at which the force or its rate jumps. The integrator stops and restarts at each.
  virtual std::vector<Epoch> breaks() const { return {}; }

  /// In J2000 and m/s^2. `partials` is null when they are not wanted, and must not change the
  /// value.
  virtual Eigen::Vector3d acceleration(const Input& at, Partials* partials) const = 0;
};

using ForceList = std::vector<std::shared_ptr<const ForceModel>>;

}  // namespace cometnav
