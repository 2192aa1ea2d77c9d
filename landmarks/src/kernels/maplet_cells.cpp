#include "kernels/maplet_cells.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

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

using FourPixels = float __attribute__((vector_size(4 * sizeof(float))));

// Catmull-Rom weights of the pixels at -1, 0, 1 and 2 for a point at t, and their derivatives.
FourPixels cubic_taps(float t) {
  return ((FourPixels{-0.5F, 1.5F, -1.5F, 0.5F} * t + FourPixels{1, -2.5F, 2, -0.5F}) * t +
          FourPixels{-0.5F, 0, 0.5F, 0}) *
             t +
         FourPixels{0, 1, 0, 0};
}

FourPixels cubic_slopes(float t) {
  return (FourPixels{-1.5F, 4.5F, -4.5F, 1.5F} * t + FourPixels{2, -5, 4, -1}) * t +
         FourPixels{-0.5F, 0, 0.5F, 0};
}

// The sum of each of the four, side by side.
FourPixels sums_of(const std::array<FourPixels, 4>& terms) {
  const auto pairs = [](FourPixels a, FourPixels b) {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
  };
  return pairs(pairs(terms[0], terms[1]), pairs(terms[2], terms[3]));
}

// The level at a run of cells, and how it falls with a shift along each axis.
struct Interpolated {
  static constexpr int most = 64;
  float* levels;
  float* by_sample;
  float* by_line;
};

// `count` is a multiple of four. A cell without a full square of good pixels reads as dark.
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
    for (int k = 0; k < count; k += 4) {
      std::array<std::array<FourPixels, 4>, 3> terms;
#pragma GCC unroll 4
      for (int cell = 0; cell < 4; ++cell) {
        std::array<FourPixels, 4> rows;
#pragma GCC unroll 4
        for (int row = 0; row < 4; ++row)
          std::memcpy(&rows[row], image.row(row) + first[k + cell], sizeof(FourPixels));
        // Down the columns, the cubic is evaluated by its coefficients.
        const float t = down[k + cell];
        const FourPixels linear = 0.5F * (rows[2] - rows[0]);
        const FourPixels cubic = t * (0.5F * (rows[3] - rows[0]) + 1.5F * (rows[1] - rows[2]));
        const FourPixels square = rows[0] - 2.5F * rows[1] + 2 * rows[2] - 0.5F * rows[3] + cubic;
        const FourPixels level = rows[1] + t * (linear + t * square);
        const FourPixels taps = cubic_taps(across[k + cell]);
        terms[0][cell] = taps * level;
        terms[1][cell] = cubic_slopes(across[k + cell]) * level;
        terms[2][cell] = taps * (linear + t * (2 * square + cubic));
      }
      const FourPixels levels = sums_of(terms[0]);
      const auto store = [is_good = levels > -INFINITY](FourPixels values, float* place) {
        values = is_good ? values : FourPixels{};
        std::memcpy(place, &values, sizeof values);
      };
      store(levels, out.levels + k);
      store(-sums_of(terms[1]), out.by_sample + k);
      store(-sums_of(terms[2]), out.by_line + k);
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

void Relief::load(const MapletGrid& grid, int most_cells) {
  const int n = std::min(grid.albedo.width, most_cells);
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

  columns[4].setOnes(relief.cells(), relief.cells());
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
