// Stereophotoclinometry as one least-squares problem. A cell's height says where each frame shows
// it (stereo), and its slopes and albedo how bright (photoclinometry). Slopes are differences of
// heights, so they need no integration afterwards. Each Gauss-Newton step solves for all heights,
// albedos and ViewStates at once: taking turns between them converges far more slowly, since the
// relief can mimic much of a view's shift. Albedos are eliminated cell by cell, which leaves a
// banded system for the heights with the views as its border.
#pragma once

#include <span>
#include <vector>

#include "kernels/maplet_cells.hpp"
#include "maplets/band_solver.hpp"

namespace cometnav {
inline namespace landmarks {

/// What is known of the corners' heights beforehand, in cells. NaN where the surface is not a
/// function of the maplet's plane.
struct ReliefPrior {
  Cells surface;     ///< The mesh: its slopes count.
  Cells neighbours;  ///< The other maplets, or the mesh where there are none: their heights count.
};

struct ShapingView {
  MapletView view;
  ViewState state;
  bool used = true;  ///< Cleared if it shows too little.
  double correlation = 0;
  /// Of its shift, with the relief free to follow.
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
};

struct ReliefSettings {
  int most_steps = 0;
  double shift_sigma_px = 0;  ///< How far the poses may be off.
};

/// A workspace of some megabytes, for one thread.
class ReliefFit {
 public:
  /// Improves `relief`, whose albedo is zero in cells to leave out. False if the equations fail.
  bool fit(Relief& relief, const ReliefPrior& prior, std::span<ShapingView> views,
           const ReliefSettings& settings);

  /// How many views show each cell, as of the last step.
  const Cells& coverage() const { return coverage_; }

 private:
  // A cell's unknowns.
  enum Part { height, slope_x, slope_y, albedo, parts };

  void add_view(const Relief& relief, const ShapingView& view, Eigen::Index first_column);
  void eliminate_albedos(const Relief& relief);
  void spread_to_corners(int cells);
  void add_height_priors(const Relief& relief, const ReliefPrior& prior);
  Eigen::VectorXd solve_views(std::span<ShapingView> views, double shift_sigma_px) const;
  float move_relief(Relief& relief, const Eigen::VectorXf& view_steps);

  CellComparison comparison_;
  Cells coverage_;
  std::array<Cells, parts> partials_;
  std::array<std::array<Cells, parts>, parts> normal_;  // the lower triangle
  std::array<Eigen::MatrixXf, parts> cross_;  // a row a cell; the views' columns, then the residual
  Eigen::MatrixXf corner_;                    // of the views with each other, and the residual
  Eigen::MatrixXf by_corner_;
  BandSolver solver_;
};

}  // namespace landmarks
}  // namespace cometnav
