// An observable: a series of measurements z = h(x, p) + noise, each of which depends on the state x
// at one time and on the model's own parameters p. The batch and the sequential filter, outlier
// editing and the residual tables all take it from this one model. Give it to a run as
// MeasurementGroup::model, or to SequentialFilter::add. docs/development/extending.md has an
// example. Part of cometnav::odcore_kernels.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/model_parameter.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav {

/// One number of a measurement, as the tables and the plots show it.
struct ResidualComponent {
  std::string name;
  std::string unit;
  double per_si = 1;  ///< How many of that unit make one SI unit, or one radian.
};

inline constexpr int max_measurement_size = 3;
inline constexpr int max_measurement_parameters = 8;

/// In SI units and radians. The rows beyond the measurement's size stay zero.
struct MeasurementResidual {
  template <int Columns>
  using Partials = Eigen::Matrix<double, max_measurement_size, Columns>;

  Eigen::Vector3d value = Eigen::Vector3d::Zero();  ///< Observed minus computed.
  /// These are of the computed value. The first has the columns of state_index.
  Partials<state_index::size> by_state = decltype(by_state)::Zero();
  Partials<max_measurement_parameters> by_parameter = decltype(by_parameter)::Zero();
  Partials<4> by_shape = decltype(by_shape)::Zero();  ///< By its shift, then by its scale.
};

/// One model serves many threads at once. SequentialFilter calls only `covariance` and `residual`,
/// so it allocates nothing if these do not.
class MeasurementModel {
 public:
  struct Description {
    std::vector<ResidualComponent> components;  ///< From one to max_measurement_size.
    /// Up to max_measurement_parameters. Models that use one name share that parameter.
    std::vector<ModelParameter> parameters;
    /// It measures the body's surface. It is then given the same corrections to the shape's size,
    /// origin and rotation as the images are.
    bool sees_shape = false;
  };

  using Parameters = Eigen::Matrix<double, max_measurement_parameters, 1>;
  struct Input {
    DynamicState state;
    Parameters parameters = Parameters::Zero();  ///< Their current values, in the model's order.
    /// The shape's point u lies at scale u + shift in the body frame.
    Eigen::Vector3d shape_shift_m = Eigen::Vector3d::Zero();
    double shape_scale = 1;
  };

  /// It has a row and a column for each component.
  using Covariance = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                                   max_measurement_size, max_measurement_size>;

  virtual ~MeasurementModel() = default;

  virtual Description describe() const = 0;
  /// Of each measurement, in any order. An `index` below is a place in this list.
  virtual std::vector<Epoch> times() const = 0;
  virtual Covariance covariance(std::size_t index) const = 0;
  virtual MeasurementResidual residual(std::size_t index, const Input& at) const = 0;

  /// The spacecraft's position, if the measurement alone gives it. A first orbit is made of these.
  virtual std::optional<Eigen::Vector3d> position_fix_m(std::size_t /*index*/) const { return {}; }
};

}  // namespace cometnav
