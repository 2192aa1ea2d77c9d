// The measurements of one observable, and all that the estimators need to know of them. The batch,
// the sequential filter, editing and the tables see every observable through this interface alone.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav {
inline namespace odcore {

class MeasurementSet;
struct BatchContext;
struct OrbitModel;
struct SequentialContext;

/// What is measured at one time. It has one or more readings, such as an image's landmarks, and
/// each reading is edited as a whole.
struct Measurement {
  MeasurementSet* set = nullptr;
  Epoch start;  ///< Before `time` only for a Doppler count.
  Epoch time;
  std::uint32_t group = 0;
  std::uint32_t index = 0;    ///< In its set.
  std::size_t weighting = 0;  ///< Among Weights::sigma_scales.
  std::size_t size = 0;       ///< The components of each reading.
  std::size_t readings = 1;
  /// The measurements of a pass form one set of equations, and have no points in the trajectory.
  std::optional<std::uint32_t> pass;
  /// Its place among the residuals of all measurements, component by component.
  std::size_t first_residual = 0;
};

/// How a reading appears in the table of residuals.
struct ReadingLabel {
  Epoch time;
  Residual::Type first_type = Residual::Type::x;
  std::uint32_t measurement = 0;
  LandmarkId landmark = 0;
  Eigen::Vector3d sigmas = Eigen::Vector3d::Zero();  ///< As stated, in SI units.
  Eigen::Vector3d per_si = Eigen::Vector3d::Ones();  ///< Of the table's units.
};

class MeasurementSet {
 public:
  virtual ~MeasurementSet() = default;

  virtual void list(std::vector<Measurement>& all) = 0;
  /// Those of the whole set, and then those of each measurement in the order of time.
  virtual void add_parameters(OrbitModel& /*model*/) {}
  virtual void add_parameters_of(const Measurement& /*measurement*/) {}

  /// Records its residuals and their cost, and adds its equations if they are wanted.
  virtual void evaluate(const Measurement& measurement, BatchContext& batch) const = 0;
  /// Updates the filter and records the residuals. False if the update does not converge.
  virtual bool update(const Measurement& measurement, SequentialContext& sequential) const = 0;

  virtual ReadingLabel label(const Measurement& measurement, std::size_t reading) const = 0;
  virtual std::optional<Eigen::Vector3d> position_fix_m(const Measurement& /*measurement*/) const {
    return std::nullopt;
  }
};

}  // namespace odcore
}  // namespace cometnav
