#include "period/shape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace cometnav::period {
namespace {

std::array<double, 360> one_turn(std::span<const double> coefficients) {
  std::array<double, 360> values{};
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] = shape_at(coefficients, static_cast<double>(k) * std::numbers::pi / 180);
  }
  return values;
}

}  // namespace

double shape_at(std::span<const double> coefficients, double angle_rad) {
  const std::complex<double> turn = std::polar(1.0, angle_rad);
  std::complex<double> wave = turn;
  double value = 1;
  for (std::size_t k = 0; k < coefficients.size(); k += 2, wave *= turn) {
    value += coefficients[k] * wave.real() + coefficients[k + 1] * wave.imag();
  }
  return value;
}

int leading_harmonic(std::span<const double> coefficients) {
  int leader = 0;
  double largest = 0;
  for (std::size_t k = 0; k < coefficients.size(); k += 2) {
    const double size = std::hypot(coefficients[k], coefficients[k + 1]);
    if (size > largest) leader = static_cast<int>(k / 2 + 1);
    largest = std::max(largest, size);
  }
  return leader;
}

int count_maxima(std::span<const double> coefficients) {
  if (leading_harmonic(coefficients) == 2) return 2;
  auto values = one_turn(coefficients);
  std::rotate(values.begin(), std::ranges::min_element(values), values.end());
  const double prominence = 0.1 * (std::ranges::max(values) - values.front());
  int maxima = 0;
  bool rising = false;
  double extreme = values.front();
  for (const double value : values) {
    extreme = rising ? std::max(extreme, value) : std::min(extreme, value);
    if (std::abs(value - extreme) <= prominence) continue;
    rising = !rising;
    extreme = value;
    if (rising) ++maxima;
  }
  return maxima;
}

double amplitude_mag(std::span<const double> coefficients) {
  const auto [least, most] = std::ranges::minmax(one_turn(coefficients));
  return 2.5 * std::log10(most / std::max(least, 1e-3));
}

}  // namespace cometnav::period
