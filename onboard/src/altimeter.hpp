// An altimeter's range against the maplets, or against the coarse shape.
#pragma once

#include <algorithm>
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
  /// Its place in the set-up; -1 on the shape.
  std::ptrdiff_t maplet() const { return maplet_; }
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
  /// `beam` and `up` are on the map. The variance is that of the ground's height at the footprint.
  RangeToGround(const FlightSetup& setup, const FlightRange& range, const Eigen::Vector3d& beam,
                Eigen::Vector3d footprint_m, Eigen::Vector3d up, double height_variance_m2);

  FlightRange range_;
  Eigen::Vector3d footprint_m_;  // on the map
  Eigen::Vector3d up_;
  double cos2_beam_;
  double variance_m2_;
  std::ptrdiff_t maplet_ = -1;
  double maplet_variance_m2_ = 0;  // of its height
};

/// How many ranges in a row have gone to one maplet.
struct RangesInARow {
  static constexpr int most = 1000;

  std::ptrdiff_t maplet = -1;
  int count = 0;

  int add(std::ptrdiff_t next) {
    count = next == maplet ? std::min(count + 1, most) : 1;
    maplet = next;
    return count;
  }
};

}  // namespace cometnav::onboard
