// What each measurement should read for a given state, with its partials. The batch and the
// sequential filter share these.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/measurement_model.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/whitening.hpp"

namespace cometnav {
inline namespace odcore {

/// Whether the model integrates this component of a StateChange.
inline bool integrates(const Dynamics& dynamics, Eigen::Index component) {
  if (component >= state_index::comet_position) return dynamics.integrates_comet_orbit;
  return component < state_index::attitude || dynamics.integrates_attitude;
}

template <typename Observations>
std::vector<Epoch> times_of(const Observations& observations) {
  std::vector<Epoch> times;
  times.reserve(observations.size());
  for (const auto& seen : observations) times.push_back(seen.time);
  return times;
}

/// The inverse of the covariance's Cholesky factor, with zeros beyond its size.
Eigen::Matrix3d padded_whitening_of(const MeasurementModel::Covariance& covariance);

/// The observations must outlive it.
class PositionModel final : public MeasurementModel {
 public:
  explicit PositionModel(std::span<const PositionObservation> seen) : seen_(seen) {}

  Description describe() const override;
  std::vector<Epoch> times() const override { return times_of(seen_); }
  Covariance covariance(std::size_t index) const override;
  MeasurementResidual residual(std::size_t index, const Input& at) const override;
  std::optional<Eigen::Vector3d> position_fix_m(std::size_t index) const override {
    return seen_[index].position_m;
  }

 private:
  std::span<const PositionObservation> seen_;
};

/// East and north. The comet is seen where it was when the light left it.
class DirectionModel final : public MeasurementModel {
 public:
  explicit DirectionModel(std::span<const DirectionObservation> seen) : seen_(seen) {}

  Description describe() const override;
  std::vector<Epoch> times() const override { return times_of(seen_); }
  Covariance covariance(std::size_t index) const override { return seen_[index].covariance_rad2; }
  MeasurementResidual residual(std::size_t index, const Input& at) const override;

 private:
  std::span<const DirectionObservation> seen_;
};

/// The optical frame's shift and scale, then the camera's alignment.
using OpticalTerms = Eigen::Matrix<double, 7, 1>;
namespace optical_index {
inline constexpr Eigen::Index shift = 0;
inline constexpr Eigen::Index scale = 3;
inline constexpr Eigen::Index alignment = 4;
}  // namespace optical_index

/// A camera in the landmarks' own frame (Godard et al. 2015, eq. 12 and 13). The alignment is a
/// true rotation, which on the boresight is the paper's shift of the image and holds in a wide
/// field too. A change of pose is a move, then a turn of the scene in the camera's axes.
struct CameraPose {
  CameraPose(const ImageObservation& image, const DynamicState& state, const OpticalTerms& terms);

  Eigen::Matrix3d camera_from_optical;
  Eigen::Vector3d position_m;
  Eigen::Matrix<double, 6, state_index::size> by_state;
  Eigen::Matrix<double, 6, 7> by_terms;
};

/// The partials by the landmark are the opposite of those by the camera's position.
struct SightResidual {
  Eigen::Vector2d value;  ///< In x/z and y/z; infinite for a landmark behind the camera.
  Eigen::Matrix<double, 2, 6> by_pose;
};

SightResidual residual_of(const LandmarkObservation& seen, const Eigen::Vector3d& landmark_m,
                          const CameraPose& pose);

/// By how much the sigmas of an image's landmarks grow if each two are correlated. With equal
/// correlations the mean of n errors has 1 + (n - 1) correlation times the variance.
double shared_error_factor(std::size_t landmarks, double correlation);

}  // namespace odcore
}  // namespace cometnav
