#include "kernels/motion_equation.hpp"

#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// After the spacecraft's position and velocity: j2000_from_body, real part last, and the spin.
constexpr Eigen::Index quaternion_start = 6;
constexpr Eigen::Index spin_start = 10;

// An Epoch counts seconds of TT, but an orbit about the Sun runs in TDB: over months that is 50 m
// along the path. The rate of the five greatest terms of TDB - TT leaves a quarter of a metre.
double tdb_rate(const Epoch& time) {
  constexpr double century_s = 36'525 * 86'400.0;
  constexpr double terms[][3] = {{1656.7, 628.3076, 6.24005},
                                 {22.4, 575.3385, 4.2970},
                                 {13.8, 1256.6152, 6.1969},
                                 {4.8, 52.9691, 0.4444},
                                 {4.7, 606.9777, 4.0212}};
  const double centuries = (time - Epoch()) / century_s;
  double sum_us = 0;
  for (const auto& [size_us, frequency, phase] : terms)
    sum_us += size_us * frequency * std::cos(frequency * centuries + phase);
  return 1 + 1e-6 * sum_us / century_s;
}

enum class Driven { nothing, rotation, comet, craft };

// The first motion that a coefficient acts on.
Driven driven_by(Eigen::Index index, const Dynamics& dynamics) {
  namespace at = coefficient_index;
  const auto craft_if = [](bool acts) { return acts ? Driven::craft : Driven::nothing; };
  if (index == at::gm || index >= at::first_harmonic) return Driven::craft;
  if (index < at::drag_scale) return craft_if(has_solar_pressure(dynamics));
  if (index == at::drag_scale) return craft_if(has_drag(dynamics));
  if (index < at::inertia) return Driven::craft;
  if (index >= at::outgassing)
    return dynamics.integrates_comet_orbit ? Driven::comet : craft_if(dynamics.sun.has_value());
  if (dynamics.integrates_attitude) return Driven::rotation;
  return craft_if(index < at::body_torque && dynamics.ties_degree_2_to_inertia);
}

}  // namespace

MotionEquation::MotionEquation(const Dynamics& dynamics, std::span<const Eigen::Index> varied)
    : forces(dynamics, varied),
      dynamics_(dynamics),
      comet_start_(dynamics.integrates_attitude ? spin_start + 3 : quaternion_start),
      state_size_(comet_start_ + (dynamics.integrates_comet_orbit ? 6 : 0)) {
  lay_out_partials(varied);
}

void MotionEquation::lay_out_partials(std::span<const Eigen::Index> varied) {
  full_size_ = state_size_;
  const auto add_block = [&](Driven motion, Eigen::Index row, bool integrated) {
    const Eigen::Index first = motion == Driven::craft ? 0 : std::ssize(columns_);
    for (Eigen::Index k = 0; integrated && k < 6; ++k) columns_.push_back({row + k});
    for (Eigen::Index k = 0; k < std::ssize(varied); ++k) {
      if (driven_by(varied[k], dynamics_) == motion)
        columns_.push_back({state_index::size + k, varied[k]});
    }
    const Block block{row, full_size_, first, std::ssize(columns_) - first};
    full_size_ += 6 * block.columns;
    return block;
  };
  rotation_ = add_block(Driven::rotation, state_index::attitude, dynamics_.integrates_attitude);
  comet_ = add_block(Driven::comet, state_index::comet_position, dynamics_.integrates_comet_orbit);
  craft_ = add_block(Driven::craft, state_index::position, true);
}

Eigen::VectorXd MotionEquation::tolerances(bool with_partials) const {
  Eigen::VectorXd tolerances = Eigen::VectorXd::Constant(size(with_partials), INFINITY);
  tolerances.head<3>().fill(1e-8);
  tolerances.segment<3>(3).fill(1e-12);
  if (dynamics_.integrates_attitude) {
    tolerances.segment<4>(quaternion_start).fill(1e-13);
    tolerances.segment<3>(spin_start).fill(1e-17);
  }
  if (dynamics_.integrates_comet_orbit) {
    tolerances.segment<3>(comet_start_).fill(1e-3);
    tolerances.segment<3>(comet_start_ + 3).fill(1e-10);
  }
  return tolerances;
}

void MotionEquation::start(const Epoch& time, const DynamicState& state,
                           Eigen::Ref<Eigen::VectorXd> packed) {
  start_ = time;
  now_ = state;
  packed.setZero();
  packed.head<6>() << state.position_m, state.velocity_m_s;
  if (dynamics_.integrates_attitude) {
    packed.segment<4>(quaternion_start) =
        Eigen::Quaterniond(state.body_from_j2000).normalized().conjugate().coeffs();
    packed.segment<3>(spin_start) = state.spin_rad_s;
  }
  if (dynamics_.integrates_comet_orbit)
    packed.segment<6>(comet_start_) << state.comet_position_m, state.comet_velocity_m_s;
  if (packed.size() == state_size_) return;
  for (const Block& block : {rotation_, comet_, craft_}) {
    for (Eigen::Index k = 0; k < block.columns; ++k) {
      const Eigen::Index row = columns_[block.first_column + k].place - block.row;
      if (0 <= row && row < 6) packed[block.start + 6 * k + row] = 1;
    }
  }
}

void MotionEquation::unpack(double time_s, const Eigen::Ref<const Eigen::VectorXd>& packed,
                            DynamicState& state) const {
  state.position_m = packed.head<3>();
  state.velocity_m_s = packed.segment<3>(3);
  if (dynamics_.integrates_attitude) {
    state.body_from_j2000 = Eigen::Quaterniond(packed.data() + quaternion_start)
                                .normalized()
                                .conjugate()
                                .toRotationMatrix();
    state.spin_rad_s = packed.segment<3>(spin_start);
  } else if (dynamics_.rotation) {
    take_attitude(*dynamics_.rotation, start_ + time_s, state);
  }
  if (dynamics_.integrates_comet_orbit) {
    state.comet_position_m = packed.segment<3>(comet_start_);
    state.comet_velocity_m_s = packed.segment<3>(comet_start_ + 3);
  } else if (dynamics_.sun) {
    take_comet_orbit(*dynamics_.sun, start_ + time_s, state);
  }
}

void MotionEquation::unpack(const Eigen::Ref<const Eigen::VectorXd>& packed,
                            StatePartials& partials) const {
  for (const Block& block : {rotation_, comet_, craft_}) {
    for (Eigen::Index k = 0; k < block.columns; ++k) {
      partials.block<6, 1>(block.row, columns_[block.first_column + k].place) =
          packed.segment<6>(block.start + 6 * k);
    }
  }
}

void MotionEquation::rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& packed,
                          Eigen::Ref<Eigen::VectorXd> derivative) {
  const bool with_partials = packed.size() > state_size_;
  unpack(time_s, packed, now_);
  forces.evaluate(start_ + time_s, now_, with_partials);
  derivative.head<6>() << now_.velocity_m_s, forces.craft.value;
  if (dynamics_.integrates_attitude) {
    const Eigen::Vector3d half = now_.spin_rad_s / 2;
    derivative.segment<4>(quaternion_start) =
        (Eigen::Quaterniond(packed.data() + quaternion_start) *
         Eigen::Quaterniond(0, half.x(), half.y(), half.z()))
            .coeffs();
    derivative.segment<3>(spin_start) = forces.spin.value;
  }
  if (dynamics_.integrates_comet_orbit) {
    derivative.segment<6>(comet_start_) << now_.comet_velocity_m_s, forces.comet.value;
    derivative.segment<6>(comet_start_) *= tdb_rate(start_ + time_s);
  }
  if (with_partials) rate_of_partials(packed.data(), derivative.data());
}

void MotionEquation::rate_of_partials(const double* packed, double* derivative) const {
  using Six = Eigen::Matrix<double, 6, 1>;
  const auto value = [&](const Block& block, Eigen::Index k) {
    return Eigen::Map<const Six>(packed + block.start + 6 * k);
  };
  const auto rate = [&](const Block& block, Eigen::Index k) {
    return Eigen::Map<Six>(derivative + block.start + 6 * k);
  };
  const auto set_rates = [&](const Block& block, const SecondRate& second,
                             const SecondRate::Block& by_itself) {
    Eigen::Matrix<double, 4, 6> padded;  // to whole vectors
    padded << by_itself, Six::Zero().transpose();
    internal::with_wide_vectors([padded, count = block.columns, values = packed + block.start,
                                 rates = derivative + block.start,
                                 columns = columns_.data() + block.first_column,
                                 by_coefficient = second.by_coefficient.data()] {
      for (Eigen::Index k = 0; k < count; ++k) {
        const double* now = values + 6 * k;
        Eigen::Vector4d sum = padded.lazyProduct(Six::Map(now));
        if (columns[k].coefficient >= 0)
          sum.head<3>() += Eigen::Vector3d::Map(by_coefficient + 3 * columns[k].coefficient);
        Eigen::Vector3d::Map(rates + 6 * k) = Eigen::Vector3d::Map(now + 3);
        Eigen::Vector3d::Map(rates + 6 * k + 3) = sum.head<3>();
      }
    });
  };
  set_rates(craft_, forces.craft, forces.craft.by_craft);
  set_rates(rotation_, forces.spin, forces.spin.by_rotation);
  set_rates(comet_, forces.comet, forces.comet.by_comet);
  for (Eigen::Index k = 0; k < rotation_.columns; ++k) {
    // A small turn is stated in axes that spin.
    rate(rotation_, k).head<3>() -= now_.spin_rad_s.cross(value(rotation_, k).head<3>());
    rate(craft_, rotation_.first_column + k).tail<3>() +=
        forces.craft.by_rotation * value(rotation_, k);
  }
  for (Eigen::Index k = 0; k < comet_.columns; ++k)
    rate(craft_, comet_.first_column + k).tail<3>() += forces.craft.by_comet * value(comet_, k);
}

}  // namespace odcore
}  // namespace cometnav
