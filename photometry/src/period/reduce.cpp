#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <tuple>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/photometry/magnitude.hpp"

#include "period/points.hpp"

namespace cometnav::period {
namespace {

void check_curve(const LightCurve& curve) {
  const std::size_t count = curve.time_s.size();
  const auto fits = [count](const auto& column) {
    return column.empty() || column.size() == count;
  };
  if (curve.flux.size() != count || !fits(curve.sigma) || !fits(curve.curve) ||
      !fits(curve.block) || !fits(curve.range_m) || !fits(curve.sun_distance_m) ||
      !fits(curve.phase_rad) || !fits(curve.bisector)) {
    throw InputError(
        "found a light curve with columns of unequal length, expected one value a sample");
  }
  for (const auto* column : {&curve.time_s, &curve.flux, &curve.sigma, &curve.range_m,
                             &curve.sun_distance_m, &curve.phase_rad}) {
    if (std::ranges::all_of(*column, [](double value) { return std::abs(value) < 1e100; }))
      continue;
    throw InputError("found a value in the light curve that is not a number under 1e100");
  }
  if (!curve.curve.empty() && std::ranges::max(curve.curve) >= curve.curves.size()) {
    throw InputError("found a sample of a curve that the light curve does not list");
  }
}

// Fluxes that scatter about zero have no logarithm; a constant added leaves the period alone.
double pedestal_for(const LightCurve& curve, std::span<const std::uint32_t> samples) {
  std::vector<double> fluxes(samples.size());
  std::ranges::transform(samples, fluxes.begin(), [&](std::uint32_t i) { return curve.flux[i]; });
  const double faint = internal::quantile(fluxes, 0.02);
  if (faint > 0) return 0;
  const double range = *std::ranges::max_element(fluxes) - faint;
  return (range > 0 ? 3 * range : 1) - faint;
}

double gain_at(const LightCurve& curve, std::size_t i, const PeriodOptions& options) {
  if (options.fluxes_reduced) return 1;
  double gain =
      curve.phase_rad.empty() ? 1 : hg_phase_function(curve.phase_rad[i], options.slope_g);
  for (const auto* distance_m : {&curve.range_m, &curve.sun_distance_m}) {
    if (!distance_m->empty()) gain /= (*distance_m)[i] * (*distance_m)[i];
  }
  return gain;
}

// Unknown sigmas get the median, and a floor keeps a few tiny ones from ruling the fit.
void settle_variances(Points& points) {
  std::vector<double> known;
  known.reserve(points.size());
  for (const Point& point : points) {
    if (point.variance > 0) known.push_back(point.variance);
  }
  const double typical = median_of(std::move(known));
  for (Point& point : points) {
    point.variance =
        0.2 + 0.8 * (point.variance > 0 ? std::min(point.variance / typical, 1e12) : 1);
  }
}

Points make_points(const LightCurve& curve, std::span<const std::uint32_t> samples, double pedestal,
                   const PeriodOptions& options) {
  const bool delayed = !curve.range_m.empty() && !options.light_time_corrected;
  Points points;
  points.reserve(samples.size());
  for (const std::uint32_t i : samples) {
    const double flux = curve.flux[i] + pedestal;
    const double gain = gain_at(curve, i, options);
    if (!std::isnormal(flux / gain) || flux < 0) continue;
    const double stated = curve.sigma.empty() ? 0 : curve.sigma[i];
    const double sigma = options.photon_noise ? std::sqrt(flux) : stated;
    points.push_back(
        {.time_s = curve.time_s[i] - (delayed ? curve.range_m[i] / speed_of_light_m_s : 0),
         .log_flux = std::log(flux / gain),
         .log_gain = std::log(gain),
         .variance = sigma / flux * (sigma / flux),
         .sample = i});
  }
  settle_variances(points);
  return points;
}

// The points are still in order of time, which the unwrapping needs.
void follow_bisector(ReducedCurve& reduced, const LightCurve& curve, const PeriodOptions& options) {
  Points& points = reduced.points;
  double path_rad = 0;
  const Eigen::Vector3d pole = options.pole.value_or(Eigen::Vector3d::Zero()).normalized();
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Eigen::Vector3d& from = curve.bisector[points[i - 1].sample];
    const Eigen::Vector3d& to = curve.bisector[points[i].sample];
    if (options.pole) {
      const double step_rad =
          std::atan2(pole.dot(from.cross(to)), from.dot(to) - from.dot(pole) * to.dot(pole));
      points[i].longitude_rad = points[i - 1].longitude_rad + step_rad;
    } else {
      path_rad += std::atan2(from.cross(to).norm(), from.dot(to));
    }
  }
  if (options.pole) {
    reduced.longitude_rate_hz = remove_longitude_rate(points);
  } else {
    reduced.bisector_rate_hz = path_rad / (2 * std::numbers::pi) / time_span(points).length_s();
  }
}

void scale_lighting(Points& points, const LightCurve& curve) {
  const auto phase_rad = [&](const Point& point) { return curve.phase_rad[point.sample]; };
  const auto [least, most] = std::ranges::minmax(points, {}, phase_rad);
  const double range_rad = phase_rad(most) - phase_rad(least);
  if (range_rad < radians(1)) return;
  for (Point& point : points)
    point.lighting = 2 * (phase_rad(point) - phase_rad(least)) / range_rad - 1;
}

// A curve is cut into nights only if they are long enough to give a scale each.
void number_nights(std::span<Point> curve, std::uint32_t& night) {
  constexpr std::size_t samples_a_night = 8;
  const auto after_gap = [&](std::size_t i) {
    return i > 0 && curve[i].time_s - curve[i - 1].time_s > session_gap_s;
  };
  std::size_t nights = 1;
  for (std::size_t i = 0; i < curve.size(); ++i) nights += after_gap(i) ? 1 : 0;
  for (std::size_t i = 0; i < curve.size(); ++i) {
    if (after_gap(i) && curve.size() >= samples_a_night * nights) ++night;
    curve[i].night = night;
  }
  ++night;
}

void sort_into_series(Points& points, const LightCurve& curve) {
  std::vector<std::uint32_t> scale_of(curve.curves.size());
  std::map<std::string, std::uint32_t> bands;
  for (std::uint32_t k = 0; k < scale_of.size(); ++k) {
    const LightCurve::Curve& each = curve.curves[k];
    scale_of[k] = each.calibrated ? bands.try_emplace(each.band, k).first->second : k;
  }
  const auto key = [&](const Point& point) {
    const std::uint32_t index = curve.curve.empty() ? 0 : curve.curve[point.sample];
    return std::tuple{curve.block.empty() ? 0 : curve.block[point.sample],
                      curve.curve.empty() ? 0 : scale_of[index], index};
  };
  if (!std::ranges::is_sorted(points, {}, key)) std::ranges::stable_sort(points, {}, key);

  Point labels;
  auto last = key(points.front());
  for (const PointSpan run : runs_of(points, key)) {
    const auto now = key(run.front());
    const bool new_block = std::get<0>(now) != std::get<0>(last);
    if (new_block) ++labels.block;
    if (new_block || std::get<1>(now) != std::get<1>(last)) ++labels.scale;
    last = now;
    const auto own = std::span(points).subspan(run.data() - points.data(), run.size());
    for (Point& point : own)
      std::tie(point.block, point.scale) = std::tie(labels.block, labels.scale);
    number_nights(own, labels.night);
  }
}

}  // namespace

std::string ReducedCurve::time_text(double time_s) const {
  if (!origin) return fmt::format("{:.6g} h", (middle_s + time_s) / hour_s);
  return (*origin + (middle_s + time_s)).iso(TimeScale::utc, 0);
}

Samples samples_in_order(const LightCurve& curve) {
  check_curve(curve);
  Samples samples(curve.time_s.size());
  std::iota(samples.begin(), samples.end(), 0);
  if (!std::ranges::is_sorted(curve.time_s)) {
    std::ranges::stable_sort(samples, {}, [&](std::uint32_t i) { return curve.time_s[i]; });
  }
  return samples;
}

ReducedCurve reduce(const LightCurve& curve, std::span<const std::uint32_t> samples,
                    const PeriodOptions& options) {
  if (options.pole && curve.bisector.empty()) {
    throw InputError(
        "found a pole but no geometry; the sidereal period needs the vectors to the "
        "Sun and the observer (sun_x_m, ..., observer_x_m, ...)");
  }
  ReducedCurve reduced{.origin = curve.origin, .raw_flux = curve.raw_flux};
  if (samples.empty()) return reduced;
  reduced.pedestal = pedestal_for(curve, samples);
  if (reduced.pedestal > 0) {
    reduced.notes.push_back(
        fmt::format("the fluxes reach zero, so {:.4g} is added to them and the "
                    "amplitude means nothing",
                    reduced.pedestal));
  }
  reduced.points = make_points(curve, samples, reduced.pedestal, options);
  if (const std::size_t lost = samples.size() - reduced.points.size(); lost > 0) {
    reduced.notes.push_back(fmt::format("{} samples with no light are left out", lost));
  }
  if (reduced.points.empty()) return reduced;
  reduced.middle_s = time_span(reduced.points).middle_s();
  for (Point& point : reduced.points) point.time_s -= reduced.middle_s;
  if (!curve.bisector.empty()) follow_bisector(reduced, curve, options);
  if (options.pole && !curve.phase_rad.empty()) scale_lighting(reduced.points, curve);
  sort_into_series(reduced.points, curve);
  return reduced;
}

}  // namespace cometnav::period
