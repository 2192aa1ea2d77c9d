// What each of the two filters gives a measurement set to work with.
#pragma once

#include <algorithm>
#include <string>

#include "cometnav/odcore/sequential_filter.hpp"

#include "measurements/pass_equations.hpp"
#include "orbit/batch_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// Of one arc, whose path has come to the measurement's time.
struct BatchContext {
  const OrbitEstimate& trial;
  const Weights& weights;
  ArcPath& path;
  Evaluation& whole;        ///< Shared among the arcs: each writes only its own residuals.
  ArcEquations* equations;  ///< Null if only the residuals are wanted.
  PassEquations passes;
  double cost = 0;
  std::string failure;

  template <typename Vector>
  void record(std::size_t first, const Vector& residual, const Vector& whitened) {
    std::copy(residual.begin(), residual.end(), &whole.residuals[first]);
    std::copy(whitened.begin(), whitened.end(), &whole.whitened[first]);
  }
};

/// The filter has come to the measurement's time.
struct SequentialContext {
  SequentialFilter& filter;
  Evaluation& fit;
  Weights& weights;

  void record(std::size_t first, const Eigen::VectorXd& residual, const Eigen::MatrixXd& whitening,
              bool left_out) {
    for (Eigen::Index k = 0; k < residual.size(); ++k) {
      fit.residuals[first + k] = residual(k);
      fit.whitened[first + k] = whitening.row(k).dot(residual);
      weights.edited[first + k] = left_out;
    }
  }
};

}  // namespace odcore
}  // namespace cometnav
