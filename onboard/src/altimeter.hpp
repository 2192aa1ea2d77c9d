// An altimeter's range against the maplets, or against the coarse shape.
#pragma once

#include <optional>

#include "orbit_keeper.hpp"

namespace cometnav::onboard {

/// The range to the plane that stands for the ground around the predicted footprint.
class RangeToGround final : public MeasurementModel {
 public:
  /// Nothing unless the footprint, with its error, falls on a maplet.
  static std::optional<RangeToGround> on_maplet(const FlightSetup& setup, const OrbitKeeper& orbit,
                                                const FlightRange& range);
  /// The plane lies above the shape by the filter's ground height.
  static std::optional<RangeToGround> on_shape(const FlightSetup& setup,
                                               const internal::ShapeRays& shape,
                                               const OrbitKeeper& orbit, const FlightRange& range);

  const Eigen::Vector3d& footprint_m() const { return footprint_m_; }
  /// None on the shape.
  const MapletGrid* maplet() const { return maplet_; }
  /// Ranges to one maplet share its error. That error is made `count` times as large for the
  /// count-th in a row, so that however many there are, they weigh less than two.
  void discount(int count);

  Description describe() const override { return {.sees_shape = true}; }
  std::vector<Epoch> times() const override { return {}; }
  Covariance covariance(std::size_t /*index*/) const override {
    return Covariance::Constant(1, 1, variance_m2_);
  }
  MeasurementResidual residual(std::size_t index, const Input& at) const override;

 private:
  FlightRange range_;
  Eigen::Vector3d footprint_m_ = Eigen::Vector3d::Zero();  // on the map
  Eigen::Vector3d up_ = Eigen::Vector3d::UnitZ();
  double variance_m2_ = 0;
  const MapletGrid* maplet_ = nullptr;
  double maplet_variance_m2_ = 0;
};

}  // namespace cometnav::onboard
