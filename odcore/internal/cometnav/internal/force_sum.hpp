// The list of forces that an equation of motion sums: the orbit's, the flight loop's or a lander's.
// Part of cometnav::odcore_kernels: only adding to the list allocates.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cometnav/odcore/force_model.hpp"

namespace cometnav {
inline namespace odcore {

/// Returns where they start.
Eigen::Index append_nominal_coefficients(const ForceModel& force, Eigen::VectorXd& coefficients);

class ForceSum {
 public:
  /// The force reads `count` of the equation's coefficients, from `first` on.
  void add(std::shared_ptr<const ForceModel> force, Eigen::Index first = 0, Eigen::Index count = 0);
  void add_breaks(std::span<const Epoch> times);

  /// Begins the piece of time from `from` towards `end`, and returns where a break or `end` ends
  /// it.
  Epoch begin_piece(const Epoch& from, const Epoch& end);
  const Epoch& piece_middle() const { return piece_middle_; }

  Eigen::Vector3d acceleration(const Situation& now, const Eigen::VectorXd& coefficients) const;
  /// Also adds to `by_state`, and sets the forces' columns of `by_coefficient`.
  Eigen::Vector3d acceleration(const Situation& now, const Eigen::VectorXd& coefficients,
                               ForcePartials& by_state, Eigen::Matrix3Xd& by_coefficient) const;

 private:
  struct Term {
    std::shared_ptr<const ForceModel> force;
    Eigen::Index first;
    Eigen::Index count;
  };

  std::vector<Term> terms_;
  std::vector<Epoch> breaks_;  // sorted
  Epoch piece_middle_;
};

}  // namespace odcore
}  // namespace cometnav
