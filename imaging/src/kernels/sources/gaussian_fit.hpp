// Centroids by least squares. Each returns nothing if its fit fails or wanders off.
#pragma once

#include <optional>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/damped_solver.hpp"

#include "kernels/sources/stamp.hpp"

namespace cometnav::imaging {

struct GaussianFit {
  Centroid centroid;
  double misfit = 0;  ///< Chi squared for each degree of freedom.
};

/// A Gaussian through the sums of the columns of 5 x 5 pixels, and another through those of the
/// rows.
std::optional<GaussianFit> fit_marginals(const Stamp& stamp, const WindowedMoments& start,
                                         DampedSolver& solver);

struct FitPixel {
  double x, y, value, weight;
};

struct EllipseFitWorkspace {
  std::vector<FitPixel> pixels = std::vector<FitPixel>(Stamp::largest_area);
  /// The weighted partials and residual of each pixel.
  Eigen::Matrix<double, Eigen::Dynamic, 7> equations{Stamp::largest_area, 7};
};

/// An elliptical Gaussian, integrated over each pixel. Its shape is held unless `free_shape`.
std::optional<GaussianFit> fit_ellipse(const Stamp& stamp, const WindowedMoments& start,
                                       bool free_shape, DampedSolver& solver,
                                       EllipseFitWorkspace& workspace);

}  // namespace cometnav::imaging
