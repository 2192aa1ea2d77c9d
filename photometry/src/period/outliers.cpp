#include "period/outliers.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::period {
namespace {

// The sigma of each deviation, from the median deviation in its stretch of its night.
std::vector<double> local_sigmas(PointSpan points, const std::vector<double>& deviations) {
  constexpr std::size_t stretch = 400;
  constexpr std::size_t enough_alone = 200;
  constexpr double sigmas_per_median = 1.4826;
  constexpr double least_sigma = 1e-4;
  std::vector<double> sizes(points.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    sizes[i] = std::abs(deviations[i]) / std::sqrt(points[i].variance);
  }
  const double overall = median_of(sizes);
  for (const PointSpan night : series_of(points, Baseline::nightly)) {
    const std::size_t start = night.data() - points.data();
    const std::size_t parts = std::max<std::size_t>(1, night.size() / stretch);
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t first = start + night.size() * part / parts;
      const std::size_t end = start + night.size() * (part + 1) / parts;
      double typical = median_of({sizes.data() + first, sizes.data() + end});
      if (end - first < enough_alone) typical = std::max(typical, overall);
      for (std::size_t i = first; i < end; ++i) {
        sizes[i] =
            std::max(least_sigma, sigmas_per_median * typical * std::sqrt(points[i].variance));
      }
    }
  }
  return sizes;
}

// From the median of the six nearest others.
double from_neighbours(PointSpan night, std::size_t i) {
  std::array<double, 6> others{};
  if (night.size() <= others.size()) return 0;
  std::size_t k = std::clamp<std::size_t>(i, 3, night.size() - 4) - 3;
  for (double& other : others) {
    if (k == i) ++k;
    other = night[k++].log_flux;
  }
  std::ranges::sort(others);
  return night[i].log_flux - (others[2] + others[3]) / 2;
}

// Bad samples that come in twos and threes shelter each other from the test for spikes, but a wider
// window shows those that are off by a magnitude or more.
void mark_gross_errors(PointSpan series, std::size_t first, std::vector<bool>& marks) {
  constexpr std::size_t window = 25;
  constexpr double gross = 1;
  const auto leaps = [](const Point& a, const Point& b) {
    return std::abs(a.log_flux - b.log_flux) > gross;
  };
  if (series.size() < window || std::ranges::adjacent_find(series, leaps) == series.end()) return;
  std::array<double, window> near{};
  for (std::size_t i = 0; i < series.size(); ++i) {
    const std::size_t start =
        std::clamp(i, window / 2, series.size() - 1 - window / 2) - window / 2;
    std::ranges::transform(series.subspan(start, window), near.begin(), &Point::log_flux);
    const double centre = internal::median(near);
    const double off = std::abs(series[i].log_flux - centre);
    if (off < gross) continue;
    for (double& value : near) value = std::abs(value - centre);
    if (off > 8 * internal::median(near)) marks[first + i] = true;
  }
}

void remove_common_residuals(PointSpan points, std::vector<double>& residuals, double smooth_s) {
  constexpr std::size_t enough = 15;
  for (std::size_t first = 0, end = 0; first < points.size(); first = end) {
    while (end < points.size() && points[end].night == points[first].night &&
           points[end].time_s - points[first].time_s <= smooth_s) {
      ++end;
    }
    if (end - first < enough) continue;
    const double common = median_of({residuals.data() + first, residuals.data() + end});
    for (std::size_t i = first; i < end; ++i) residuals[i] -= common;
  }
}

}  // namespace

std::vector<bool> find_spikes(PointSpan points, double sigmas) {
  std::vector<double> deviations;
  deviations.reserve(points.size());
  for (const PointSpan night : series_of(points, Baseline::nightly)) {
    for (std::size_t i = 0; i < night.size(); ++i) deviations.push_back(from_neighbours(night, i));
  }
  const std::vector<double> sigma = local_sigmas(points, deviations);
  std::vector<bool> spikes(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    // A point at a sharp minimum or beside a gap is still near one of its neighbours.
    const auto apart_from = [&](std::size_t k) {
      return k >= points.size() ||
             std::abs(points[i].log_flux - points[k].log_flux) > 0.7 * sigmas * sigma[i];
    };
    spikes[i] =
        std::abs(deviations[i]) > sigmas * sigma[i] && apart_from(i - 1) && apart_from(i + 1);
  }
  for (const PointSpan series : series_of(points, Baseline::level))
    mark_gross_errors(series, series.data() - points.data(), spikes);
  return spikes;
}

std::vector<bool> find_outliers(PointSpan points, std::vector<double> residuals, double sigmas,
                                double smooth_s) {
  remove_common_residuals(points, residuals, smooth_s);
  const std::vector<double> sigma = local_sigmas(points, residuals);
  std::vector<bool> outliers(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    outliers[i] = std::abs(residuals[i]) > sigmas * sigma[i];
  return outliers;
}

}  // namespace cometnav::period
