// The state that an image shows: that of the dynamics at its stated time, moved on by the offset of
// that time, with the body turned by the corrections to its shape's axes, its pole, its prime
// meridian and its rate. The turns add up as one rotation vector, which holds to a few degrees.
#pragma once

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

struct CorrectedView {
  using Corrections = Eigen::Matrix<double, view_index::size, 1>;

  CorrectedView(const Corrections& corrections, double since_epoch_s, const DynamicState& flown);

  static CorrectedView of_image(const OrbitModel& model, const Eigen::VectorXd& values,
                                const Epoch& time, const DynamicState& flown);
  /// For another instrument, which does not share the offset of the images' times.
  static CorrectedView of_shape(const OrbitModel& model, const Eigen::VectorXd& values,
                                const Epoch& time, const DynamicState& flown);

  DynamicState state;
  Eigen::Matrix<double, state_index::size, state_index::size> by_flown;
  Eigen::Matrix<double, state_index::size, view_index::size> by_corrections;
};

}  // namespace odcore
}  // namespace cometnav
