// A light curve as the search and the fits see it: logarithms, with the known geometry taken out.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "cometnav/photometry/period.hpp"

namespace cometnav::period {

struct Point {
  double time_s = 0;    ///< At the body, from the middle of the data.
  double log_flux = 0;  ///< ln(F / g).
  double log_gain = 0;  ///< ln g.
  double variance = 1;  ///< Of `log_flux`, but for a common factor.
  /// The bisector's longitude about the pole, less its mean motion.
  double longitude_rad = 0;
  /// The phase angle, from -1 at its least to 1 at its most; zero unless there is a pole.
  double lighting = 0;
  std::uint32_t sample = 0;
  /// Points are sorted by these three, each of which divides the one before, and then by time.
  std::uint32_t block = 0;
  std::uint32_t scale = 0;
  std::uint32_t night = 0;

  std::uint32_t series(Baseline baseline) const {
    return baseline == Baseline::nightly ? night : scale;
  }
};

using Points = std::vector<Point>;
using PointSpan = std::span<const Point>;

/// Indices into a light curve, in order of time.
using Samples = std::vector<std::uint32_t>;

/// A longer gap ends a night.
inline constexpr double session_gap_s = 4 * 3600;

struct ReducedCurve {
  Points points;
  double middle_s = 0;  ///< On the light curve's clock.
  double pedestal = 0;  ///< Added to the fluxes, to make them positive.
  /// What sidereal frequencies exceed synodic ones by, if there is a pole.
  std::optional<double> longitude_rate_hz;
  /// The bisector's mean speed across the sky, in turns.
  std::optional<double> bisector_rate_hz;
  std::optional<Epoch> origin;
  bool raw_flux = false;
  std::vector<Outburst> outbursts;  ///< Those that have been taken out.
  std::vector<std::string> notes;

  /// A point's time for a message: UTC, or hours on the light curve's clock.
  std::string time_text(double time_s) const;
};

/// Throws InputError for a curve that makes no sense.
Samples samples_in_order(const LightCurve& curve);
ReducedCurve reduce(const LightCurve& curve, std::span<const std::uint32_t> samples,
                    const PeriodOptions& options);

/// Takes the mean motion out of the longitudes, and returns it in turns a second.
double remove_longitude_rate(Points& points);

struct TimeSpan {
  double start_s = 0;
  double end_s = 0;

  double length_s() const { return end_s - start_s; }
  double middle_s() const { return (start_s + end_s) / 2; }
};

TimeSpan time_span(PointSpan points);
/// The median time from one sample of a night to the next.
double typical_step_s(PointSpan points);
/// Zero if there are none.
double median_of(std::vector<double> values);

/// The stretches over which `label` stays the same.
template <typename Label>
std::vector<PointSpan> runs_of(PointSpan points, Label label) {
  std::vector<PointSpan> runs;
  for (std::size_t first = 0, end = 0; first < points.size(); first = end) {
    while (end < points.size() && label(points[end]) == label(points[first])) ++end;
    runs.push_back(points.subspan(first, end - first));
  }
  return runs;
}

inline std::vector<PointSpan> blocks_of(PointSpan points) {
  return runs_of(points, [](const Point& point) { return point.block; });
}

inline std::vector<PointSpan> series_of(PointSpan points, Baseline baseline) {
  return runs_of(points, [baseline](const Point& point) { return point.series(baseline); });
}

/// Normal points: the weighted means, over `width_s` at most, of the points that are not left out.
Points condense(PointSpan points, double width_s, const std::vector<bool>& left_out = {});
/// About `count` of the points, picked with no rhythm that could alias.
Points thin(Points points, std::size_t count);

}  // namespace cometnav::period
