#include "maplets/relief_fit.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace cometnav {
inline namespace landmarks {
namespace {

using Eigen::Index;

// How far terrain strays from what is known of it. Heights are alike over many cells, so each
// corner's sigma is wide.
constexpr float slope_sigma = 0.2F;
constexpr float height_sigma_cells = 4;
constexpr float albedo_sigma = 0.03F;  // from the mean around it
constexpr float mean_albedo_share = 0.1F;
constexpr int albedo_smoothing_passes = 4;
constexpr float free_slope_sigma = 3;  // where the mesh says nothing

constexpr float longest_height_step = 1;
constexpr float relief_settled_cells = 0.02F;

constexpr float weight_of(float sigma) {
  return 1 / (sigma * sigma);
}

template <typename Array>
auto flat(Array& cells) {
  return Eigen::Map<
      std::conditional_t<std::is_const_v<Array>, const Eigen::ArrayXf, Eigen::ArrayXf>>(
      cells.data(), cells.size());
}

// The share of the corner at (i, j) of a cell, each 0 or 1, in its height and its two slopes.
Eigen::Array3f corner_shares(int i, int j) {
  return {0.25F, static_cast<float>(i) - 0.5F, static_cast<float>(j) - 0.5F};
}

// The mean albedo nearby, drawn a little towards one.
Cells albedo_expected(const Cells& albedo) {
  const Index n = albedo.rows();
  Cells mean = (albedo > 0).select(albedo, 1);
  Cells before;
  for (int pass = 0; pass < albedo_smoothing_passes; ++pass) {
    before = mean;
    mean.middleRows(1, n - 2) =
        (before.topRows(n - 2) + before.middleRows(1, n - 2) + before.bottomRows(n - 2)) / 3;
    before = mean;
    mean.middleCols(1, n - 2) =
        (before.leftCols(n - 2) + before.middleCols(1, n - 2) + before.rightCols(n - 2)) / 3;
  }
  return mean + mean_albedo_share * (1 - mean);
}

}  // namespace

void ReliefFit::add_view(const Relief& relief, const ShapingView& view, Index first_column) {
  const CellComparison& cells = comparison_;
  const Sightline& sight = view.view.sightline;
  const auto gain = static_cast<float>(view.state.gain);
  const auto lunar = static_cast<float>(view.state.lunar_share);

  const Cells by_sum = 2 * lunar / (cells.cos_incidence.max(0) + cells.cos_emission).square();
  const Cells by_incidence = 1 - lunar + by_sum * cells.cos_emission;
  const Cells by_emission = -by_sum * cells.cos_incidence.max(0);
  const Cells by_tilt =
      relief.up * (by_incidence * cells.cos_incidence + by_emission * cells.cos_emission);
  const auto by_slope = [&](int axis, const Cells& slope) {
    return -gain * relief.albedo * relief.up *
           (by_incidence * sight.towards_sun(axis) + by_emission * sight.towards_camera(axis) +
            by_tilt * slope);
  };
  partials_[height] =
      sight.px_per_cell(0, 2) * cells.columns[0] + sight.px_per_cell(1, 2) * cells.columns[1];
  partials_[slope_x] = by_slope(0, relief.slope_x);
  partials_[slope_y] = by_slope(1, relief.slope_y);
  partials_[albedo] = gain * cells.disc;

  const Index last = corner_.rows() - 1;
  Cells weighted;
  for (int a = 0; a < parts; ++a) {
    weighted = cells.weight * partials_[a];
    for (int b = 0; b <= a; ++b) normal_[a][b] += weighted * partials_[b];
    for (int k = 0; k < ViewState::size; ++k) {
      cross_[a].col(first_column + k) = flat(weighted) * flat(cells.columns[k]);
    }
    cross_[a].col(last).array() += flat(weighted) * flat(cells.columns.back());
  }
  for (int a = 0; a < ViewState::size; ++a) {
    weighted = cells.weight * cells.columns[a];
    for (int b = 0; b <= a; ++b) {
      corner_(first_column + a, first_column + b) = (weighted * cells.columns[b]).sum();
    }
    corner_(last, first_column + a) = (weighted * cells.columns.back()).sum();
  }
  coverage_ += cells.usable;
}

// Leaves the albedos' rows divided by the root of their diagonal, which is kept in its place.
void ReliefFit::eliminate_albedos(const Relief& relief) {
  const Cells miss = (relief.albedo > 0).select(albedo_expected(relief.albedo) - relief.albedo, 0);
  cross_[albedo].rightCols<1>().array() += weight_of(albedo_sigma) * flat(miss);
  Cells& root = normal_[albedo][albedo] =
      (normal_[albedo][albedo] + weight_of(albedo_sigma)).sqrt();
  const Cells inverse_root = 1 / root;
  cross_[albedo].array().colwise() *= flat(inverse_root);
  for (int a = 0; a < albedo; ++a) {
    const Cells& coupling = normal_[albedo][a] *= inverse_root;
    for (int b = 0; b <= a; ++b) normal_[a][b] -= coupling * normal_[albedo][b];
    cross_[a].array() -= cross_[albedo].array().colwise() * flat(coupling);
  }
  corner_.selfadjointView<Eigen::Lower>().rankUpdate(cross_[albedo].transpose(), -1);
}

void ReliefFit::spread_to_corners(int cells) {
  const int side = cells + 1;
  solver_.reset(Index{side} * side, side + 1, corner_.rows() - 1);
  Cells entries;
  for (int a = 0; a < 4; ++a) {
    for (int b = a; b < 4; ++b) {
      const Eigen::Array3f u = corner_shares(a % 2, a / 2);
      const Eigen::Array3f v = corner_shares(b % 2, b / 2);
      const auto term = [&](int p, int q) {
        return (p == q ? u(p) * v(p) : u(p) * v(q) + u(q) * v(p)) * normal_[p][q];
      };
      entries = term(0, 0) + term(1, 0) + term(1, 1) + term(2, 0) + term(2, 1) + term(2, 2);
      const int first = a % 2 + a / 2 * side;
      const int offset = b % 2 + b / 2 * side - first;
      for (int j = 0; j < cells; ++j) {
        for (int i = 0; i < cells; ++i) solver_.band(first + i + j * side, offset) += entries(i, j);
      }
    }
  }
  by_corner_.setZero(Index{side} * side, corner_.rows());
  for (Index column = 0; column < corner_.rows(); ++column) {
    auto sums = by_corner_.col(column).reshaped(side, side);
    const auto of = [&](Part part) {
      return Eigen::Map<const Eigen::MatrixXf>(cross_[part].col(column).data(), cells, cells);
    };
    for (int a = 0; a < 4; ++a) {
      const Eigen::Array3f u = corner_shares(a % 2, a / 2);
      sums.block(a % 2, a / 2, cells, cells) +=
          u(0) * of(height) + u(1) * of(slope_x) + u(2) * of(slope_y);
    }
  }
  solver_.border() = by_corner_.transpose();
}

void ReliefFit::add_height_priors(const Relief& relief, const ReliefPrior& prior) {
  const Index side = relief.corners.rows();
  auto pulls = solver_.border().bottomRows<1>();
  const auto tie = [&](Index from, Index to) {
    const float expected = prior.surface(to) - prior.surface(from);
    const bool known = !std::isnan(expected);
    const float weight = weight_of(known ? slope_sigma : free_slope_sigma);
    const float miss = (known ? expected : 0) - (relief.corners(to) - relief.corners(from));
    solver_.band(from, 0) += weight;
    solver_.band(to, 0) += weight;
    solver_.band(from, to - from) -= weight;
    pulls(from) -= weight * miss;
    pulls(to) += weight * miss;
  };
  for (Index k = 0; k < relief.corners.size(); ++k) {
    if (k % side + 1 < side) tie(k, k + 1);
    if (k + side < relief.corners.size()) tie(k, k + side);
    if (std::isnan(prior.neighbours(k))) continue;
    solver_.band(k, 0) += weight_of(height_sigma_cells);
    pulls(k) += weight_of(height_sigma_cells) * (prior.neighbours(k) - relief.corners(k));
  }
}

Eigen::VectorXd ReliefFit::solve_views(std::span<ShapingView> views, double shift_sigma_px) const {
  constexpr int size = ViewState::size;
  const Index count = corner_.rows() - 1;
  Eigen::MatrixXd normal =
      corner_.topLeftCorner(count, count).cast<double>().selfadjointView<Eigen::Lower>();
  Eigen::VectorXd pull = corner_.row(count).head(count).cast<double>();
  const double shift_weight = 1 / (shift_sigma_px * shift_sigma_px);
  for (Index first = 0; first < count; first += size) {
    ShapingView& view = views[first / size];
    auto own = normal.block<size, size>(first, first);
    view.state.add_priors(view.view, own, pull.segment<size>(first));
    own.diagonal().head<3>().array() += 1e-2;  // for a view that has dropped out
    view.covariance_px2 = ViewState::Matrix(own).inverse().topLeftCorner<2, 2>();
    own.diagonal().head<2>().array() += shift_weight;
    pull.segment<2>(first) -= shift_weight * view.state.shift_px;
  }
  return normal.ldlt().solve(pull);
}

// Returns the step of the heights, rms.
float ReliefFit::move_relief(Relief& relief, const Eigen::VectorXf& view_steps) {
  const int n = relief.cells();
  const Cells steps = solver_.back_substitute(view_steps).reshaped(n + 1, n + 1).array();
  Eigen::VectorXf factors(view_steps.size() + 1);
  factors << -view_steps, 1;
  Cells albedo_steps = (cross_[albedo] * factors).reshaped(n, n).array();
  const Cells taken = steps.max(-longest_height_step).min(longest_height_step);
  for (int a = 0; a < 4; ++a) {
    const Eigen::Array3f u = corner_shares(a % 2, a / 2);
    const auto& couplings = normal_[albedo];
    albedo_steps -=
        steps.block(a % 2, a / 2, n, n) *
        (u(0) * couplings[height] + u(1) * couplings[slope_x] + u(2) * couplings[slope_y]);
  }
  relief.albedo = (relief.albedo + albedo_steps / normal_[albedo][albedo])
                      .max(0.7F * relief.albedo)
                      .min(1.4F * relief.albedo);
  relief.corners += taken;
  relief.update();
  return std::sqrt(taken.square().mean());
}

bool ReliefFit::fit(Relief& relief, const ReliefPrior& prior, std::span<ShapingView> views,
                    const ReliefSettings& settings) {
  const int n = relief.cells();
  const Index columns = ViewState::size * std::ssize(views) + 1;
  bool settled = false;
  for (int step = 0; step < settings.most_steps && !settled; ++step) {
    coverage_.setZero(n, n);
    corner_.setZero(columns, columns);
    for (int a = 0; a < parts; ++a) {
      cross_[a].setZero(Index{n} * n, columns);
      for (int b = 0; b <= a; ++b) normal_[a][b].setZero(n, n);
    }
    for (Index k = 0; k < std::ssize(views); ++k) {
      ShapingView& view = views[k];
      view.used = view.used && comparison_.compare(relief, view.view, view.state);
      if (view.used) add_view(relief, view, ViewState::size * k);
    }
    eliminate_albedos(relief);
    spread_to_corners(n);
    add_height_priors(relief, prior);
    if (!solver_.eliminate(corner_)) return false;
    const Eigen::VectorXd view_steps = solve_views(views, settings.shift_sigma_px);
    if (!view_steps.allFinite()) return false;
    for (Index k = 0; k < std::ssize(views); ++k) {
      views[k].state.move(view_steps.segment<ViewState::size>(ViewState::size * k));
    }
    settled = move_relief(relief, view_steps.cast<float>()) < relief_settled_cells;
  }
  for (ShapingView& view : views) {
    view.used = view.used && comparison_.compare(relief, view.view, view.state);
    view.correlation = view.used ? comparison_.correlation() : 0;
  }
  return relief.corners.allFinite() && relief.albedo.allFinite();
}

}  // namespace landmarks
}  // namespace cometnav
