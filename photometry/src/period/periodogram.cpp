#include "period/periodogram.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

#include "cometnav/astro/error.hpp"

#include "period/trig_sums.hpp"

namespace cometnav::period {
namespace {

constexpr int most_terms = 12;  // cosines and sines, in turn
using Terms = std::array<double, most_terms>;

// Above the error of the sums, so that terms which the sampling cannot tell apart do no harm.
constexpr double ridge = 1e-5;

std::span<const double> span_of(const Eigen::VectorXd& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

void project_out(const NuisanceTerm& unit, const Eigen::VectorXd& weights,
                 Eigen::Ref<Eigen::VectorXd> values) {
  const auto own_weights = weights.segment(unit.first, unit.values.size());
  values -= values.dot(own_weights.cwiseProduct(unit.values)) * unit.values;
}

// Makes the terms orthonormal and takes them out of the values.
void orthonormalise(PeriodogramInput& input) {
  std::vector<NuisanceTerm> units;
  for (NuisanceTerm& term : input.nuisance) {
    const auto weights = input.weights.segment(term.first, term.values.size());
    const double before = weights.dot(term.values.cwiseAbs2());
    for (const NuisanceTerm& unit : units) {
      if (unit.first < term.first || unit.first >= term.first + term.values.size()) continue;
      project_out(unit, input.weights,
                  term.values.segment(unit.first - term.first, unit.values.size()));
    }
    const double after = weights.dot(term.values.cwiseAbs2());
    if (after <= 1e-12 * before) continue;
    term.values /= std::sqrt(after);
    project_out(term, input.weights, input.values.segment(term.first, term.values.size()));
    units.push_back(std::move(term));
  }
  input.nuisance = std::move(units);
}

Terms terms_at(const TrigSums::Sums& sums, std::size_t multiple, int terms) {
  Terms values{};
  for (int k = 0; k < terms; k += 2) {
    const std::complex<double> sum = sums[(k / 2 + 1) * multiple];
    values[k] = sum.real();
    values[k + 1] = -sum.imag();
  }
  return values;
}

// A column a frequency: the lower triangle of what the nuisance terms take from the normal matrix.
Eigen::MatrixXd nuisance_share(const PeriodogramInput& input, const FrequencyGrid& grid, int terms,
                               TrigSums& transform) {
  Eigen::MatrixXd share = Eigen::MatrixXd::Zero(terms * (terms + 1) / 2, grid.size());
  for (const NuisanceTerm& unit : input.nuisance) {
    const Eigen::Index count = unit.values.size();
    const Eigen::VectorXd weighted =
        unit.values.cwiseProduct(input.weights.segment(unit.first, count));
    const auto sums =
        transform(span_of(input.time_s).subspan(unit.first, count), span_of(weighted));
    for (std::size_t j = 0; j < grid.size(); ++j) {
      const Terms overlap = terms_at(sums, grid.first + j, terms);
      double* entry = share.col(j).data();
      for (int row = 0; row < terms; ++row) {
        for (int column = 0; column <= row; ++column) *entry++ += overlap[row] * overlap[column];
      }
    }
  }
  return share;
}

// The weighted sum of the product of two terms, from the sums at their sum and difference.
double term_product(const TrigSums::Sums& window, std::size_t multiple, int row, int column) {
  const std::complex<double> sum = window[(row / 2 + column / 2 + 2) * multiple];
  const std::complex<double> difference = window[(row / 2 - column / 2) * multiple];
  const bool row_is_sine = row % 2 == 1;
  if (row % 2 == column % 2)
    return (difference.real() + (row_is_sine ? -sum.real() : sum.real())) / 2;
  return -(sum.imag() + (row_is_sine ? difference.imag() : -difference.imag())) / 2;
}

// Cholesky's method, row by row: each row adds what its term explains beyond those before it.
void explain(const TrigSums::Sums& window, std::size_t multiple, const double* nuisance,
             Terms right, int terms, double* explained) {
  std::array<Terms, most_terms> factor;  // with the inverse of the diagonal
  double total = 0;
  for (int row = 0; row < terms; ++row) {
    for (int column = 0; column <= row; ++column) {
      double entry = term_product(window, multiple, row, column) - *nuisance++;
      for (int k = 0; k < column; ++k) entry -= factor[row][k] * factor[column][k];
      factor[row][column] = column < row ? entry * factor[column][column]
                                         : 1 / std::sqrt(std::max(entry, 0.0) + ridge);
    }
    for (int k = 0; k < row; ++k) right[row] -= factor[row][k] * right[k];
    right[row] *= factor[row][row];
    total += right[row] * right[row];
    explained[row / 2] = std::min(total, 1.0);
  }
}

}  // namespace

Eigen::MatrixXd nested_periodograms(PeriodogramInput input, const FrequencyGrid& grid,
                                    int harmonics) {
  Eigen::MatrixXd power = Eigen::MatrixXd::Zero(harmonics, grid.size());
  input.weights /= input.weights.sum();
  const double mean_square = input.weights.dot(input.values.cwiseAbs2());
  orthonormalise(input);
  const double variance = input.weights.dot(input.values.cwiseAbs2());
  if (variance <= 1e-24 * mean_square) return power;

  const int terms = 2 * harmonics;
  TrigSums::Sums window;
  TrigSums::Sums signal;
  Eigen::MatrixXd nuisance;
  tbb::parallel_invoke(
      [&] {
        window = TrigSums(grid.step_hz, terms * grid.last)(span_of(input.time_s),
                                                           span_of(input.weights));
      },
      [&] {
        TrigSums transform(grid.step_hz, harmonics * grid.last);
        nuisance = nuisance_share(input, grid, terms, transform);
        const Eigen::VectorXd weighted =
            input.weights.cwiseProduct(input.values) / std::sqrt(variance);
        signal = transform(span_of(input.time_s), span_of(weighted));
      });
  tbb::parallel_for(std::size_t{0}, grid.size(), [&](std::size_t j) {
    const std::size_t multiple = grid.first + j;
    explain(window, multiple, nuisance.col(j).data(), terms_at(signal, multiple, terms), terms,
            power.col(j).data());
  });
  return power;
}

}  // namespace cometnav::period

namespace cometnav {

std::vector<double> harmonic_periodogram(std::span<const double> time_s,
                                         std::span<const double> values,
                                         std::span<const double> sigmas, const FrequencyGrid& grid,
                                         int harmonics) {
  if (harmonics < 1 || 2 * harmonics > period::most_terms || grid.size() == 0 ||
      grid.last > 4'000'000U / harmonics || !std::isnormal(grid.step_hz)) {
    throw InputError(
        "a periodogram needs 1 to 6 harmonics and a grid of frequencies, whose last "
        "multiple times the harmonics is at most 4,000,000");
  }
  const auto vector = [](std::span<const double> numbers) {
    return Eigen::Map<const Eigen::VectorXd>(numbers.data(), std::ssize(numbers));
  };
  period::PeriodogramInput input{vector(time_s),
                                 vector(values),
                                 vector(sigmas).cwiseAbs2().cwiseInverse(),
                                 {{0, Eigen::VectorXd::Ones(std::ssize(time_s))}}};
  if (time_s.empty() || values.size() != time_s.size() || sigmas.size() != time_s.size() ||
      !(input.time_s * grid.step_hz).allFinite() || !input.values.allFinite() ||
      !input.weights.allFinite()) {
    throw InputError(
        "a periodogram needs a finite time, value and sigma above zero for each sample");
  }
  const Eigen::MatrixXd power = period::nested_periodograms(std::move(input), grid, harmonics);
  const auto fullest = power.row(harmonics - 1);
  return {fullest.begin(), fullest.end()};
}

}  // namespace cometnav
