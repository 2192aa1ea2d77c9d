// One step of the local-global decomposition (Godard et al. 2017, eq. 59): a square-root
// information array over only the parameters that its equations mention.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// Equations [A b] on the parameters at some places of the elimination order.
struct PlacedRows {
  std::vector<Eigen::Index> places;
  Eigen::MatrixXd array;
  /// From images only, so that there is no heavy equation among them.
  bool light = false;
};

/// What is known of each parameter on its own, by place: weight x = residual.
struct DiagonalRows {
  Eigen::VectorXd weights;
  Eigen::VectorXd residuals;
  Eigen::VectorXd negligible;  ///< A pivot no larger is rounding error.
};

struct Front {
  using Index = Eigen::Index;

  /// It eliminates the places from `first` on.
  Index first = 0;
  Index count = 0;
  /// The later places that its equations mention, in order: those solved for, then considered.
  std::vector<Index> later;
  Index later_solved = 0;
  Index parent = -1;  ///< The front that eliminates the first of them.

  /// The count rows [U A z], on its own places and the later ones.
  Eigen::MatrixXd array;
  /// Places that nothing determines. Each has the row x = 0.
  std::vector<Index> held;

  auto triangle() const { return array.leftCols(count); }
  auto coupling() const { return array.middleCols(count, later_solved); }
  std::span<const Index> later_solved_places() const {
    return std::span(later).first(later_solved);
  }

  /// Fills `array` and `held`, and returns what the equations say of the later places.
  PlacedRows eliminate(std::span<const PlacedRows* const> inputs, const DiagonalRows& diagonal);
};

}  // namespace odcore
}  // namespace cometnav
