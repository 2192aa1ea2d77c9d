#include "orbit/corrected_view.hpp"

#include <cmath>

#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {

CorrectedView::CorrectedView(const Corrections& corrections, double since_epoch_s,
                             const DynamicState& flown)
    : state(flown) {
  const Eigen::Vector3d pole = flown.body_from_j2000.row(2);
  const Eigen::Vector3d east = internal::east_at(std::atan2(pole.y(), pole.x()));
  // A turn about north moves the pole east, and one about east moves it south.
  Eigen::Matrix<double, 3, view_index::size> turns;
  turns << Eigen::Matrix3d::Identity(), flown.body_from_j2000 * pole.cross(east),
      -flown.body_from_j2000 * east, Eigen::Vector3d::UnitZ(),
      since_epoch_s * Eigen::Vector3d::UnitZ(), flown.spin_rad_s;
  const Eigen::Vector3d turn = turns * corrections;
  const Eigen::Matrix3d seen_from_flown = internal::rotation_by(-turn);
  const Eigen::Matrix3d jacobian = internal::right_jacobian(turn);
  const double delay_s = corrections(view_index::time);
  state.body_from_j2000 = seen_from_flown * flown.body_from_j2000;
  state.position_m += delay_s * flown.velocity_m_s;

  using namespace state_index;
  by_flown.setIdentity();
  by_flown.block<3, 3>(position, velocity).diagonal().setConstant(delay_s);
  // The pole's offset is fixed in J2000, so it moves in the body's axes as these turn.
  const Eigen::Vector3d tilt =
      turns.middleCols<2>(view_index::pole) * corrections.segment<2>(view_index::pole);
  by_flown.block<3, 3>(attitude, attitude) =
      seen_from_flown + jacobian * internal::cross_matrix(tilt);
  by_flown.block<3, 3>(attitude, spin) = delay_s * jacobian;
  by_corrections.setZero();
  by_corrections.middleRows<3>(attitude) = jacobian * turns;
  by_corrections.block<3, 1>(position, view_index::time) = flown.velocity_m_s;
}

CorrectedView CorrectedView::of_image(const OrbitModel& model, const Eigen::VectorXd& values,
                                      const Epoch& time, const DynamicState& flown) {
  return {values.segment<view_index::size>(model.view_corrections), time - model.epoch, flown};
}

CorrectedView CorrectedView::of_shape(const OrbitModel& model, const Eigen::VectorXd& values,
                                      const Epoch& time, const DynamicState& flown) {
  Corrections corrections = values.segment<view_index::size>(model.view_corrections);
  corrections(view_index::time) = 0;
  CorrectedView view(corrections, time - model.epoch, flown);
  view.by_corrections.col(view_index::time).setZero();
  return view;
}

}  // namespace odcore
}  // namespace cometnav
