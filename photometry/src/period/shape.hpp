// The curve of one turn, S = 1 + the sum of a_n cos n theta + b_n sin n theta.
#pragma once

#include <span>

namespace cometnav::period {

/// The coefficients are a_1, b_1, a_2, ...
double shape_at(std::span<const double> coefficients, double angle_rad);
/// The order of the largest.
int leading_harmonic(std::span<const double> coefficients);
/// The maxima that stand out by a tenth of the curve's range; two if the second harmonic leads.
int count_maxima(std::span<const double> coefficients);
double amplitude_mag(std::span<const double> coefficients);

}  // namespace cometnav::period
