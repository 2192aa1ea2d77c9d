#include "period/trig_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace cometnav::period {
namespace {

constexpr std::size_t reach_cells = 7;
constexpr double sharpness = 0.75 * std::numbers::pi / reach_cells;  // the a of exp(-a cells^2)

// The least of 4, 5 or 6 times a power of two that holds `cells`: these transform quickly.
std::size_t quick_size(std::size_t cells) {
  for (std::size_t power = 8;; power *= 2) {
    for (const std::size_t factor : {4, 5, 6}) {
      if (factor * power >= cells) return factor * power;
    }
  }
}

}  // namespace

TrigSums::TrigSums(double step_hz, std::size_t highest_multiple)
    : step_hz_(step_hz),
      cells_(quick_size(4 * highest_multiple)),
      corrections_(highest_multiple + 1) {
  fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  for (std::size_t m = 0; m < corrections_.size(); ++m) {
    const double angle = std::numbers::pi * static_cast<double>(m) / static_cast<double>(cells_);
    corrections_[m] = std::sqrt(sharpness / std::numbers::pi) * std::exp(angle * angle / sharpness);
  }
}

TrigSums::Sums TrigSums::operator()(std::span<const double> time_s,
                                    std::span<const double> values) {
  // exp(-a (k - x)^2) = exp(-a x^2) exp(2 a x)^k exp(-a k^2): two exponentials a sample.
  std::array<double, reach_cells + 1> bell{};
  for (std::size_t k = 0; k < bell.size(); ++k)
    bell[k] = std::exp(-sharpness * static_cast<double>(k * k));

  std::vector<double> padded(cells_ + 2 * reach_cells + 1);
  double* const grid = padded.data() + reach_cells;
  for (std::size_t i = 0; i < time_s.size(); ++i) {
    const double turns = time_s[i] * step_hz_;
    const double place = (turns - std::floor(turns)) * static_cast<double>(cells_);
    const auto cell = static_cast<std::size_t>(place);
    const double x = place - static_cast<double>(cell);
    const double growth = std::exp(2 * sharpness * x);
    const double decay = 1 / growth;
    double ahead = values[i] * std::exp(-sharpness * x * x);
    double behind = ahead;
    double* const centre = grid + cell;
    *centre += ahead;
    for (std::size_t k = 1; k <= reach_cells; ++k) {
      *(centre + k) += (ahead *= growth) * bell[k];
      *(centre - k) += (behind *= decay) * bell[k];
    }
  }
  for (std::size_t k = 0; k <= reach_cells; ++k) grid[k] += grid[cells_ + k];
  for (std::size_t k = 1; k <= reach_cells; ++k) grid[cells_ - k] += *(grid - k);

  Sums sums(cells_ / 2 + 1);
  fft_.fwd(sums.data(), grid, static_cast<Eigen::Index>(cells_));
  sums.resize(corrections_.size());
  for (std::size_t m = 0; m < sums.size(); ++m) sums[m] *= corrections_[m];
  return sums;
}

}  // namespace cometnav::period
