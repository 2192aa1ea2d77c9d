#include "kernels/maplet_cells.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// In units of the lit terrain's brightness.
constexpr float least_noise = 0.015F;
constexpr double offset_sigma = 0.02;

constexpr double lunar_share_sigma = 0.2;
constexpr float outlier_sigmas = 2.5F;
constexpr float least_usable_share = 0.1F;
constexpr double longest_shift_step_px = 1;
constexpr double longest_linear_shift_px = 0.25;

// Catmull-Rom weights of the pixels at -1, 0, 1 and 2 for a point at t, and their derivatives.
struct CubicTaps {
  explicit CubicTaps(float t)
      : value{t * (t * (1 - 0.5F * t) - 0.5F), t * t * (1.5F * t - 2.5F) + 1,
              t * (t * (2 - 1.5F * t) + 0.5F), t * t * (0.5F * t - 0.5F)},
        slope{t * (2 - 1.5F * t) - 0.5F, t * (4.5F * t - 5), t * (4 - 4.5F * t) + 0.5F,
              t * (1.5F * t - 1)} {}

  std::array<float, 4> value;
  std::array<float, 4> slope;
};

// The level at a run of cells, and how it falls with a shift along each axis.
struct Interpolated {
  static constexpr int most = 64;
  float* levels;
  float* by_sample;
  float* by_line;
};

// The squares of 4 x 4 pixels are first copied side by side, so that the sums run across the cells.
// A cell without a full square of good pixels reads as dark.
void interpolate(ImageView<const float> image, const float* samples, const float* lines, int count,
                 Interpolated out) {
  internal::with_wide_vectors([=] {
    std::array<int, Interpolated::most> first;
    std::array<float, Interpolated::most> across;
    std::array<float, Interpolated::most> down;
    const float last_sample = static_cast<float>(image.width) - 2.01F;
    const float last_line = static_cast<float>(image.height) - 2.01F;
#pragma omp simd
    for (int k = 0; k < count; ++k) {
      const float sample = std::min(std::max(1.0F, samples[k]), last_sample);
      const float line = std::min(std::max(1.0F, lines[k]), last_line);
      const auto column = static_cast<int>(sample);
      const auto row = static_cast<int>(line);
      const float spoiler =
          std::abs(sample - samples[k]) + std::abs(line - lines[k]) == 0 ? 0 : NAN;
      first[k] = (row - 1) * static_cast<int>(image.stride) + column - 1;
      across[k] = sample - static_cast<float>(column) + spoiler;
      down[k] = line - static_cast<float>(row);
    }
    std::array<std::array<float, std::size_t{4} * Interpolated::most>, 4> rows;
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      for (int row = 0; row < 4; ++row)
        std::copy_n(image.row(row) + first[k], 4, &rows[row][4 * k]);
    }
    for (std::ptrdiff_t k = 0; k < count; ++k) {
      const CubicTaps x(across[k]);
      const CubicTaps y(down[k]);
      float level = 0;
      float by_sample = 0;
      float by_line = 0;
#pragma GCC unroll 4
      for (int row = 0; row < 4; ++row) {
        const float* four = &rows[row][4 * k];
        const float value = x.value[0] * four[0] + x.value[1] * four[1] + x.value[2] * four[2] +
                            x.value[3] * four[3];
        const float slope = x.slope[0] * four[0] + x.slope[1] * four[1] + x.slope[2] * four[2] +
                            x.slope[3] * four[3];
        level += y.value[row] * value;
        by_sample -= y.value[row] * slope;
        by_line -= y.slope[row] * value;
      }
      const bool is_good = !std::isnan(level);
      out.levels[k] = is_good ? level : 0;
      out.by_sample[k] = is_good ? by_sample : 0;
      out.by_line[k] = is_good ? by_line : 0;
    }
  });
}

// Each cell takes the least of itself and its eight neighbours.
void erode(Cells& cells, Cells& scratch) {
  const Eigen::Index n = cells.rows();
  scratch.resize(n, n);
  scratch.middleRows(1, n - 2) =
      cells.topRows(n - 2).min(cells.middleRows(1, n - 2)).min(cells.bottomRows(n - 2));
  scratch.row(0) = cells.row(0).min(cells.row(1));
  scratch.row(n - 1) = cells.row(n - 2).min(cells.row(n - 1));
  cells.middleCols(1, n - 2) =
      scratch.leftCols(n - 2).min(scratch.middleCols(1, n - 2)).min(scratch.rightCols(n - 2));
  cells.col(0) = scratch.col(0).min(scratch.col(1));
  cells.col(n - 1) = scratch.col(n - 2).min(scratch.col(n - 1));
}

}  // namespace

void Relief::load(const MapletGrid& grid) {
  const int n = std::min(grid.albedo.width, most_maplet_cells);
  const int first = (grid.albedo.width - n) / 2;
  const auto middle = [first](ImageView<const float> image, int side) {
    return Eigen::Map<const Eigen::ArrayXXf, 0, Eigen::OuterStride<>>(
        &image(first, first), side, side, Eigen::OuterStride<>(image.stride));
  };
  corners = middle(grid.heights_m, n + 1) / static_cast<float>(grid.cell_m);
  albedo = middle(grid.albedo, n);
  const float reach = static_cast<float>(n - 1) / 2;
  x.resize(n, n);
  y.resize(n, n);
  for (int k = 0; k < n; ++k) {
    x(k, 0) = static_cast<float>(k) - reach;
    y.col(k).setConstant(x(k, 0));
  }
  for (int k = 1; k < n; ++k) x.col(k) = x.col(0);
  update();
}

void Relief::update() {
  const int n = cells();
  const auto corner = [&](int i, int j) { return corners.block(i, j, n, n); };
  height = (corner(0, 0) + corner(1, 0) + corner(0, 1) + corner(1, 1)) / 4;
  slope_x = (corner(1, 0) + corner(1, 1) - corner(0, 0) - corner(0, 1)) / 2;
  slope_y = (corner(0, 1) + corner(1, 1) - corner(0, 0) - corner(1, 0)) / 2;
  up = 1 / (1 + slope_x.square() + slope_y.square()).sqrt();
}

bool Sightline::aim(const MapletGrid& grid, const Camera& camera, const Pose& pose,
                    const Eigen::Vector3d& body_towards_sun) {
  const Eigen::Vector3d point_m = pose.to_camera(grid.origin_m);
  Eigen::Matrix<double, 2, 3> partials;
  const auto pixel = camera.project(point_m, &partials);
  if (!pixel) return false;
  const Eigen::Matrix3d camera_from_cells =
      grid.cell_m * pose.camera_from_body * grid.maplet_from_body.transpose();
  centre_px = *pixel;
  px_per_cell = (partials * camera_from_cells).cast<float>();
  depth_per_cell = (camera_from_cells.row(2) / point_m.z()).cast<float>();
  towards_sun = (grid.maplet_from_body * body_towards_sun).cast<float>();
  towards_camera =
      (grid.maplet_from_body * (pose.position_m - grid.origin_m).normalized()).cast<float>();
  return true;
}

void ViewState::move(const Vector& step) {
  shift_px += step.head<2>() / std::max(1.0, step.head<2>().norm() / longest_shift_step_px);
  gain = std::clamp(gain + step(2), gain / 2, gain * 2);
  lunar_share = std::clamp(lunar_share + step(3), -0.2, 1.1);
  offset += step(4);
}

void ViewState::add_priors(const MapletView& view, Eigen::Ref<Matrix> normal,
                           Eigen::Ref<Vector> pull) const {
  const auto add = [&](int k, double miss, double sigma) {
    normal(k, k) += 1 / (sigma * sigma);
    pull(k) += miss / (sigma * sigma);
  };
  add(3, view.lunar_share - lunar_share, lunar_share_sigma);
  add(4, -offset, offset_sigma);
}

void CellComparison::rectify(const Relief& relief, const MapletView& view,
                             const Eigen::Vector2d& shift_px) {
  const Sightline& sight = view.sightline;
  const auto along = [&relief](const auto& row) {
    return row(0) * relief.x + row(1) * relief.y + row(2) * relief.height;
  };
  const Eigen::Vector2f centre_px = (sight.centre_px + shift_px).cast<float>();
  observed = 1 / (1 + along(sight.depth_per_cell));
  sample_ = centre_px.x() + observed * along(sight.px_per_cell.row(0));
  line_ = centre_px.y() + observed * along(sight.px_per_cell.row(1));

  const int n = relief.cells();
  columns[0].resize(n, n);
  columns[1].resize(n, n);
  if (std::min(view.pixels.width, view.pixels.height) < 4) {
    for (Cells* cells : {&observed, &columns[0], &columns[1]}) cells->setZero();
    return;
  }
  for (int start = 0; start < n * n; start += Interpolated::most) {
    interpolate(view.pixels, &sample_(start), &line_(start),
                std::min(Interpolated::most, n * n - start),
                {&observed(start), &columns[0](start), &columns[1](start)});
  }
}

// The limits are ramps, so that the cost stays continuous as a fit moves.
void CellComparison::mask(const Relief& relief, const MapletView& view) {
  const auto ramp = [](const auto& value, float least) {
    return (value * (1 / least) - 1).max(0).min(1);
  };
  usable = ramp(observed, shadow_level) * ramp(cos_emission, least_cos_emission);
  erode(usable, sample_);
  usable *= (relief.albedo * 1e6F).min(1);

  const auto n = static_cast<Eigen::Index>(relief.cells());
  const Eigen::Index gaps = Hidden::RowsAtCompileTime - 1;
  const auto cell_at = [&](Eigen::Index point) {
    return std::clamp<Eigen::Index>(point, 0, gaps) * n / gaps;
  };
  for (Eigen::Index j = 0; j <= gaps; ++j) {
    for (Eigen::Index i = 0; i <= gaps; ++i) {
      if (!view.hidden(i, j)) continue;
      usable
          .block(cell_at(i - 1), cell_at(j - 1), cell_at(i + 1) - cell_at(i - 1),
                 cell_at(j + 1) - cell_at(j - 1))
          .setZero();
    }
  }
  usable_share_ = usable.mean();
}

bool CellComparison::compare(const Relief& relief, const MapletView& view, ViewState& state) {
  const Sightline& sight = view.sightline;
  const auto cosine = [&relief](const Eigen::Vector3f& to) {
    return relief.up * (to.z() - to.x() * relief.slope_x - to.y() * relief.slope_y);
  };
  cos_incidence = cosine(sight.towards_sun);
  cos_emission = cosine(sight.towards_camera).max(least_cos_emission);
  rectify(relief, view, state.shift_px);
  mask(relief, view);
  if (usable_share_ < least_usable_share) return false;

  sampled_at_px_ = observed_at_px_ = state.shift_px;
  columns[4].setOnes(relief.cells(), relief.cells());
  weigh(relief, view, state);
  return true;
}

bool CellComparison::compare_again(const Relief& relief, const MapletView& view, ViewState& state) {
  if ((state.shift_px - sampled_at_px_).norm() > longest_linear_shift_px)
    return compare(relief, view, state);
  const Eigen::Vector2f step_px = (state.shift_px - observed_at_px_).cast<float>();
  observed -= step_px.x() * columns[0] + step_px.y() * columns[1];
  observed_at_px_ = state.shift_px;
  weigh(relief, view, state);
  return true;
}

// The model goes on below zero, so that a cell that is seen lit can be turned back to the Sun.
void CellComparison::weigh(const Relief& relief, const MapletView& view, ViewState& state) {
  const bool first = state.gain == 0;
  if (first) state.lunar_share = view.lunar_share;
  columns[3] = 2 * cos_incidence / (cos_incidence.max(0) + cos_emission) - cos_incidence;
  disc = cos_incidence + static_cast<float>(state.lunar_share) * columns[3];
  columns[2] = relief.albedo * disc;
  if (first) state.gain = (usable * observed).sum() / (usable * columns[2].max(0.05F)).sum();
  const auto gain = static_cast<float>(state.gain);
  model = gain * columns[2] + static_cast<float>(state.offset);
  columns[3] *= gain * relief.albedo;
  Cells& residual = columns[5] = observed - model;

  // Cells that share a pixel share its weight.
  const float px_per_cell2 = view.sightline.px_per_cell.squaredNorm() / 2;
  const float mean_residual =
      (usable * residual.abs()).sum() / (usable_share_ * static_cast<float>(usable.size()));
  weight = usable * (px_per_cell2 * cos_emission).min(relief.up) /
           (relief.up * internal::cauchy_variances(std::hypot(least_noise, mean_residual), residual,
                                                   outlier_sigmas));
}

double CellComparison::correlation() const {
  constexpr int lag = 3;
  const Eigen::Index n = observed.rows() - lag;
  Eigen::Array3d sums = Eigen::Array3d::Zero();
  for (const int axis : {0, 1}) {
    const auto near = [n](const Cells& cells) { return cells.topLeftCorner(n, n); };
    const auto far = [&](const Cells& cells) {
      return cells.block(lag * axis, lag * (1 - axis), n, n);
    };
    const auto both = near(usable) * far(usable);
    const auto seen = far(observed) - near(observed);
    const auto expected = far(model) - near(model);
    sums += Eigen::Array3d((both * seen * expected).sum(), (both * seen.square()).sum(),
                           (both * expected.square()).sum());
  }
  return sums(0) > 0 ? sums(0) / std::sqrt(sums(1) * sums(2)) : 0;
}

}  // namespace landmarks
}  // namespace cometnav
