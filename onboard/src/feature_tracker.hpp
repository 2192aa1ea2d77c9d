// Motion over ground that has no maplets. Patches of one frame, the key, are laid on the coarse
// shape as flat maplets, and are found in the next frame like any others. The pose that they give
// is relative: with m the position on the map, k its estimate at the key and c the error of that,
//
//     fitted - k = (m - k - c) / s,    s = 1 + (n . c - h) / H.
//
// Here s is the error of the scale: the patches were laid H below k, on a shape whose normal is n
// and which lies h below the ground. The filter keeps c and h among its unknowns (stochastic
// cloning), so the position is never taken to be better known than it was at the key.
#pragma once

#include <vector>

#include "orbit_keeper.hpp"

namespace cometnav::onboard {

/// The ground that the filter's one height stands for.
class GroundPatch {
 public:
  /// Renews the height if this is other ground, or far less of it.
  void move_to(const Eigen::Vector3d& centre_m, double width_m, OrbitKeeper& orbit);
  void forget() { width_m_ = 0; }

 private:
  Eigen::Vector3d centre_m_ = Eigen::Vector3d::Zero();
  double width_m_ = 0;
};

class KeyDisplacement final : public MeasurementModel {
 public:
  Description describe() const override { return {.sees_shape = true}; }
  std::vector<Epoch> times() const override { return {}; }
  Covariance covariance(std::size_t /*index*/) const override { return covariance_m2; }
  MeasurementResidual residual(std::size_t index, const Input& at) const override;

  Eigen::Vector3d key_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  double height_m = 1;
  Eigen::Vector3d displacement_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Identity();
};

class FeatureTracker {
 public:
  static constexpr int grid_side = 6;
  static constexpr std::size_t most_features = std::size_t{grid_side} * grid_side;

  /// Both must outlive this.
  FeatureTracker(const FlightSetup& setup, const internal::ShapeRays& shape);

  /// Makes this frame the key. `levels` are MapletFinder's.
  void cut(std::span<const Image<float>> levels, const FrameAttitude& attitude, OrbitKeeper& orbit);
  void forget();

  /// None if there is no key, or if the shadows have moved too far since.
  std::span<const MapletGrid> features_for(const View& view) const;
  /// With the error of the key's attitude too.
  internal::PredictedView prior_for(internal::PredictedView predicted,
                                    const FrameAttitude& attitude) const;
  KeyDisplacement displacement(const internal::MapletFinder::Found& found, const View& view) const;

  GroundPatch patch;

 private:
  void cut_feature(const Image<float>& level, const View& binned, const Eigen::Vector2d& pixel);
  double own_sigma_rad(const FrameAttitude& attitude) const;

  const FlightSetup& setup_;
  const internal::ShapeRays& shape_;
  Image<float> flat_;
  Image<float> albedos_;  // one feature below another
  std::vector<MapletGrid> features_;
  View key_view_;
  FrameAttitude key_attitude_;
  KeyDisplacement key_;
};

}  // namespace cometnav::onboard
