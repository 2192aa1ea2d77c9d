#include <gtest/gtest.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "kernels/measurement_models.hpp"

namespace cometnav {
namespace {

// The speed is far above any orbit's, so that the aberration shows.
struct SightCase {
  DynamicState state{.position_m = {-300, 500, -20'000},
                     .velocity_m_s = {3000, -2000, 500},
                     .body_from_j2000 = internal::rotation_by({0.3, -1.1, 2.0}),
                     .comet_velocity_m_s = {20e3, -10e3, 15e3}};
  ImageObservation image{.camera_from_j2000 = internal::rotation_by({0.01, 0.02, 0.7}),
                         .camera_offset_m = {1.2, -0.4, 2}};
  OpticalTerms terms{5, -3, 8, 1.002, 1e-4, -2e-4, 3e-4};
  Eigen::Vector3d landmark_m{400, -250, 300};

  Eigen::Vector2d computed() const {
    return -residual_of({}, landmark_m, CameraPose(image, state, terms)).value;
  }
};

MeasurementResidual direction_residual(const DirectionObservation& seen,
                                       const DynamicState& state) {
  return DirectionModel({&seen, 1}).residual(0, {state});
}

TEST(MeasurementModels, ALandmarkFollowsEquations12And13) {
  const SightCase c;
  const Eigen::Vector3d& r = c.state.position_m;
  const Eigen::Vector3d in_camera =
      c.image.camera_from_j2000 *
          (-r + c.state.body_from_j2000.transpose() * (c.landmark_m * 1.002 + c.terms.head<3>()) +
           r.norm() / speed_of_light_m_s * c.state.velocity_m_s) -
      c.image.camera_offset_m;
  const Eigen::Vector2d papers =
      Eigen::Rotation2Dd(3e-4) * in_camera.hnormalized() + Eigen::Vector2d(1e-4, -2e-4);
  // A shift and a rotation differ by the angle times the square of the field angle, here 0.06.
  EXPECT_LT((c.computed() - papers).norm(), c.terms.segment<2>(4).norm() * 0.07 * 0.07);

  SightCase aligned;
  aligned.terms.tail<3>().setZero();
  EXPECT_LT((aligned.computed() - in_camera.hnormalized()).norm(), 1e-14);
}

TEST(MeasurementModels, LandmarkPartialsMatchFiniteDifferences) {
  const SightCase c;
  const CameraPose pose(c.image, c.state, c.terms);
  const Eigen::Matrix<double, 2, 6> by_pose = residual_of({}, c.landmark_m, pose).by_pose;
  const auto expect_slope = [&](const Eigen::Vector2d& analytic, double step, const auto& change) {
    SightCase ahead = c;
    SightCase behind = c;
    change(ahead, step);
    change(behind, -step);
    const Eigen::Vector2d numeric = (ahead.computed() - behind.computed()) / (2 * step);
    EXPECT_LE((analytic - numeric).norm(), 1e-6 * numeric.norm() + 1e-16 / step);
  };
  for (Eigen::Index k = 0; k < state_index::size; ++k) {
    expect_slope(
        by_pose * pose.by_state.col(k), k < state_index::attitude ? 1 : 1e-5,
        [k](SightCase& at, double step) { at.state = at.state + step * StateChange::Unit(k); });
  }
  for (Eigen::Index k = 0; k < 7; ++k) {
    expect_slope(by_pose * pose.by_terms.col(k), 1e-4,
                 [k](SightCase& at, double step) { at.terms(k) += step; });
  }
  for (Eigen::Index k = 0; k < 3; ++k)
    expect_slope(-by_pose.col(k), 1, [k](SightCase& at, double step) { at.landmark_m(k) += step; });
}

TEST(MeasurementModels, ADirectionLagsByTheCometsSpeedOverThatOfLight) {
  const DynamicState state{.position_m = {-1e9, 0, 0}, .comet_velocity_m_s = {0, 30e3, -10e3}};
  const MeasurementResidual residual = direction_residual(DirectionObservation{}, state);
  EXPECT_NEAR(residual.value.x(), 30e3 / speed_of_light_m_s, 1e-11);
  EXPECT_NEAR(residual.value.y(), -10e3 / speed_of_light_m_s, 1e-11);
  // To a camera that moves with the comet, the aberration makes up for it.
  EXPECT_EQ(direction_residual(DirectionObservation{.apparent = true}, state).value.norm(), 0);
}

TEST(MeasurementModels, DirectionPartialsMatchFiniteDifferences) {
  const DynamicState state = SightCase().state;
  for (Eigen::Index trial = 0; trial < 2 * state_index::size; ++trial) {
    const DirectionObservation seen{.ra_rad = 5.2, .dec_rad = 1.5, .apparent = trial % 2 == 1};
    const Eigen::Index k = trial / 2;
    const StateChange step = 0.5 * StateChange::Unit(k);
    const Eigen::Vector3d numeric = direction_residual(seen, state + StateChange(-step)).value -
                                    direction_residual(seen, state + step).value;
    EXPECT_LE((direction_residual(seen, state).by_state.col(k) - numeric).norm(),
              1e-6 * numeric.norm())
        << k;
  }
}

TEST(MeasurementModels, WhiteningLeavesAPairIndependentAndUnit) {
  const Eigen::Matrix2d covariance{{4, -1.5}, {-1.5, 0.9}};
  const Eigen::Matrix2d whitening = whitening_of(covariance);
  EXPECT_TRUE((whitening * covariance * whitening.transpose()).isIdentity(1e-14));
}

TEST(MeasurementModels, WhiteningHoldsForEverySizeOfMeasurement) {
  const Eigen::Matrix3d all{{4, -1.5, 0.7}, {-1.5, 0.9, -0.2}, {0.7, -0.2, 2}};
  for (const int size : {1, 2, 3}) {
    const Eigen::Matrix3d whitening = padded_whitening_of(all.topLeftCorner(size, size));
    const Eigen::Matrix3d expected = Eigen::Vector3d(1, size > 1, size > 2).asDiagonal();
    EXPECT_LT((whitening * all * whitening.transpose() - expected).norm(), 1e-14) << size;
  }
}

}  // namespace
}  // namespace cometnav
