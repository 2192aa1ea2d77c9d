#include "kernels/body_gravity.hpp"

#include <algorithm>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/wide_vectors.hpp"

#include "kernels/comet_motion.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

HarmonicField unit_field_for(const Dynamics& dynamics) {
  const int degree = harmonic_degree(dynamics);
  if (degree == 0) return HarmonicField(1);
  return HarmonicField(1, {dynamics.harmonics.reference_radius_m, {{degree, 0}}});
}

}  // namespace

int harmonic_degree(const Dynamics& dynamics) {
  return std::max(highest_degree(dynamics.harmonics), dynamics.ties_degree_2_to_inertia ? 2 : 0);
}

BodyGravity::BodyGravity(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
    : dynamics_(dynamics),
      harmonics_(first_added_coefficient(dynamics) - coefficient_index::first_harmonic + 1),
      unit_field_(unit_field_for(dynamics)),
      by_harmonic_(3, harmonics_.size()),
      varies_harmonics_(dynamics.ties_degree_2_to_inertia) {
  const Eigen::Index end = first_added_coefficient(dynamics);
  for (const Eigen::Index index : varied)
    varies_harmonics_ |= index >= coefficient_index::first_harmonic && index < end;
}

void BodyGravity::set_harmonics(const Eigen::VectorXd& coefficients) {
  harmonics_[0] = dynamics_.field ? 0 : 1;
  harmonics_.tail(harmonics_.size() - 1) =
      coefficients.segment(coefficient_index::first_harmonic, harmonics_.size() - 1);
  if (dynamics_.ties_degree_2_to_inertia) {
    const InertiaList inertia = coefficients.segment<6>(coefficient_index::inertia);
    harmonics_.segment<5>(harmonic_index(2, 0, false)) =
        degree_2_from_inertia(dynamics_.harmonics.reference_radius_m) * inertia;
  }
  unit_field_.set_coefficients(harmonics_);
}

Eigen::Vector3d BodyGravity::acceleration(const Input& at, Partials* partials) const {
  const Eigen::Matrix3d j2000_from_body = at.body_from_j2000.transpose();
  const Eigen::Vector3d in_body_m = at.body_from_j2000 * at.position_m;
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
  const auto pull_of = [&](const GravityField& field) -> Eigen::Vector3d {
    if (partials == nullptr) return field.at(in_body_m).acceleration_m_s2 / field.gm_m3_s2();
    Eigen::Matrix3d own;
    const Gravity gravity = field.at(in_body_m, own);
    gradient += own / field.gm_m3_s2();
    return gravity.acceleration_m_s2 / field.gm_m3_s2();
  };
  Eigen::Vector3d per_gm = partials != nullptr && varies_harmonics_
                               ? unit_field_.at(in_body_m, gradient, by_harmonic_).acceleration_m_s2
                               : pull_of(unit_field_);
  if (dynamics_.field) per_gm += pull_of(*dynamics_.field);
  const Eigen::Matrix3d to_acceleration = at.coefficients[coefficient_index::gm] * j2000_from_body;
  if (partials != nullptr) {
    partials->by_position = to_acceleration * gradient * at.body_from_j2000;
    partials->by_attitude = to_acceleration * (gradient * internal::cross_matrix(in_body_m) -
                                               internal::cross_matrix(per_gm));
    partials->by_coefficient.col(coefficient_index::gm) = j2000_from_body * per_gm;
    if (varies_harmonics_) set_harmonic_partials(to_acceleration, *partials);
  }
  return to_acceleration * per_gm;
}

void BodyGravity::set_harmonic_partials(const Eigen::Matrix3d& to_acceleration,
                                        Partials& partials) const {
  using namespace coefficient_index;
  internal::with_wide_vectors([to_acceleration, count = harmonics_.size() - 1,
                               in_body = by_harmonic_.data() + 3,
                               turned = partials.by_coefficient.data() +
                                        partials.by_coefficient.outerStride() * first_harmonic] {
#pragma omp simd
    for (Eigen::Index k = 0; k < 3 * count; k += 3) {
      for (int axis = 0; axis < 3; ++axis) {
        turned[k + axis] = to_acceleration(axis, 0) * in_body[k] +
                           to_acceleration(axis, 1) * in_body[k + 1] +
                           to_acceleration(axis, 2) * in_body[k + 2];
      }
    }
  });
  if (!dynamics_.ties_degree_2_to_inertia) return;
  auto by_degree_2 = partials.by_coefficient.middleCols<5>(harmonic(2, 0, false));
  partials.by_coefficient.middleCols<6>(inertia) =
      by_degree_2 * degree_2_from_inertia(dynamics_.harmonics.reference_radius_m);
  by_degree_2.setZero();
}

}  // namespace odcore
}  // namespace cometnav
