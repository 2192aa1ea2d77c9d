#include "maplets/band_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <span>

#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
inline namespace landmarks {

namespace {

// So many sums stay in registers. Each matrix ends in as many spare columns, to read into.
constexpr Eigen::Index rows_at_once = 32;

// y -= A x. Of an upper triangle, most of the zeros are passed over.
void subtract_product(const float* a, Eigen::Index stride, std::span<const float> x,
                      bool is_triangle, std::span<float> y) {
  internal::with_wide_vectors([=] {
    for (Eigen::Index first = 0; first < std::ssize(y); first += rows_at_once) {
      using Eight = float __attribute__((vector_size(8 * sizeof(float))));
      Eight sums[rows_at_once / 8] = {};
      for (Eigen::Index k = is_triangle ? first : 0; k < std::ssize(x); ++k) {

#pragma GCC unroll 4
        for (Eigen::Index i = 0; i < rows_at_once / 8; ++i) {
          Eight part;
          std::memcpy(&part, a + k * stride + first + 8 * i, sizeof part);
          sums[i] += x[k] * part;
        }
      }
      std::array<float, rows_at_once> flat{};
      std::memcpy(flat.data(), sums, sizeof sums);
      for (Eigen::Index i = 0; i < std::min(rows_at_once, std::ssize(y) - first); ++i)
        y[first + i] -= flat[i];
    }
  });
}

}  // namespace

void BandSolver::reset(Index unknowns, Index reach, Index border_unknowns) {
  reach_ = reach;
  unknowns_ = unknowns;
  band_.setZero(2 * reach + 1, reach + unknowns + rows_at_once);
  border_.setZero(border_unknowns + 1, reach + unknowns + rows_at_once);
}

bool BandSolver::eliminate(Eigen::MatrixXf& corner) {
  // The fill decays along a row, and would end in denormal numbers, which are slow.
  constexpr float negligible = 1e-12F;
  Eigen::VectorXf above(reach_);
  for (Index row = reach_; row < reach_ + unknowns_; ++row) {
    const Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>> earlier(
        &band_(reach_, row - reach_), reach_, reach_, Eigen::OuterStride<>(band_.rows() - 1));
    above = earlier.row(0);
    auto entries = band_.col(row).head(reach_ + 1);
    const std::span<const float> factors(above.data(), reach_);
    subtract_product(earlier.data(), earlier.outerStride(), factors, true,
                     std::span(entries.data(), reach_));
    subtract_product(&border_(0, row - reach_), border_.rows(), factors, false,
                     std::span(&border_(0, row), border_.rows()));
    if (!(entries(0) > 0)) return false;
    const float scale = 1 / std::sqrt(entries(0));
    for (float& entry : std::span(entries.data(), entries.size()))
      entry = std::abs(entry) > negligible ? scale * entry : 0;
    border_.col(row) *= scale;
  }
  corner.selfadjointView<Eigen::Lower>().rankUpdate(border_, -1);
  return true;
}

Eigen::VectorXf BandSolver::back_substitute(const Eigen::VectorXf& y) const {
  Eigen::VectorXf factors(y.size() + 1);
  factors << -y, 1;
  Eigen::VectorXf x = Eigen::VectorXf::Zero(unknowns_ + reach_);
  x.head(unknowns_).noalias() = border_.middleCols(reach_, unknowns_).transpose() * factors;
  for (Index row = unknowns_ - 1; row >= 0; --row) {
    const auto entries = band_.col(reach_ + row);
    x(row) = (x(row) - entries.segment(1, reach_).dot(x.segment(row + 1, reach_))) / entries(0);
  }
  return x.head(unknowns_);
}

}  // namespace landmarks
}  // namespace cometnav
