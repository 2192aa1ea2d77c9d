// From the points to a model of the baseline and the noise, and the frequencies worth a fit.
#pragma once

#include <optional>
#include <vector>

#include "period/fit.hpp"

namespace cometnav::period {

/// Below this many, beyond one for each scale, there is nothing to search.
inline constexpr std::size_t fewest_points = 12;
inline constexpr double most_turns_searched = 100'000;

struct Search {
  CurveModel model;
  Fit flat;  ///< With no harmonics.
  FrequencyGrid grid;
  std::vector<double> power;
  std::vector<double> peaks_hz;  ///< The best first.
  /// The best score that any baseline and noise reach with no period.
  double aperiodic_score = 0;
  /// The noise that this baseline needs with no period.
  NoiseModel aperiodic_noise;
};

/// None if the brightness is constant. Throws InputError if the range of periods cannot be
/// searched.
std::optional<Search> search(const Points& points, bool raw_flux, const PeriodOptions& options);

/// How often noise alone would give so good a fit somewhere in the range searched.
double false_alarm_probability(const Search& search, const Fit& best);

}  // namespace cometnav::period
