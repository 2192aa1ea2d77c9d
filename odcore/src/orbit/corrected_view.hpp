// The state that an image shows: that of the dynamics at its stated time, moved on by the offset of
// that time, with the body turned by the corrections to its shape's axes, its pole, its prime
// meridian and its rate. The turns add up as one rotation vector, which holds to a few degrees.
#pragma once

#include "orbit/model.hpp"

namespace cometnav::inline odcore {

struct CorrectedView {
  CorrectedView(const OrbitModel& model, const Eigen::VectorXd& values, const Epoch& time,
                const DynamicState& flown);

  DynamicState state;
  Eigen::Matrix<double, state_index::size, state_index::size> by_flown;
  Eigen::Matrix<double, state_index::size, view_index::size> by_corrections;
};

}  // namespace cometnav::inline odcore
