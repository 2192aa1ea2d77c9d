#include "period/scatter.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

#include "period/noise.hpp"

namespace cometnav::period {
namespace {

using ScatterGroup = std::vector<std::uint32_t>;  // indices of points

// The first group pools what is too little to stand alone, and may be empty.
std::vector<ScatterGroup> scatter_groups(PointSpan points) {
  constexpr std::size_t enough_alone = 12;
  std::vector<ScatterGroup> groups(1);
  const auto keep_or_pool = [&](ScatterGroup& group, ScatterGroup& pool) {
    if (group.size() < enough_alone) {
      pool.insert(pool.end(), group.begin(), group.end());
    } else {
      groups.push_back(group);
    }
    group.clear();
  };
  ScatterGroup session;
  ScatterGroup sparse;
  ScatterGroup rest;
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    session.push_back(i);
    const bool last = i + 1 == points.size() || points[i + 1].night != points[i].night;
    if (last || points[i + 1].time_s - points[i].time_s > session_gap_s)
      keep_or_pool(session, sparse);
    if (last) keep_or_pool(sparse, rest);
  }
  groups.front() = std::move(rest);
  return groups;
}

// In the sigmas that the points' variances give them.
void add_departures(PointSpan points, const ScatterGroup& group, std::vector<double>& sizes) {
  for (std::size_t k = 2; k < group.size(); ++k) {
    const Point& before = points[group[k - 2]];
    const Point& point = points[group[k - 1]];
    const Point& after = points[group[k]];
    if (before.scale != after.scale) continue;
    const double span_s = after.time_s - before.time_s;
    const double late =
        span_s > 0 ? std::clamp((point.time_s - before.time_s) / span_s, 0.0, 1.0) : 0.5;
    const double early = 1 - late;
    sizes.push_back(
        std::abs(point.log_flux - early * before.log_flux - late * after.log_flux) /
        std::sqrt(point.variance + early * early * before.variance + late * late * after.variance));
  }
}

// Clipped at about three sigmas. A median would be zero for coarsely rounded magnitudes.
double clipped_rms(std::vector<double> sizes) {
  if (sizes.empty()) return 0;
  const double limit = 2.4 * internal::quantile(sizes, 0.8);
  double squares = 0;
  for (const double size : sizes) squares += std::pow(std::min(size, limit), 2);
  return std::sqrt(squares / static_cast<double>(sizes.size()));
}

double mean_weight(PointSpan points, const ScatterGroup& group) {
  double weight = 0;
  for (const std::uint32_t i : group) weight += 1 / points[i].variance;
  return weight / static_cast<double>(group.size());
}

struct LogVariance {
  double value = 0;
  double weight = 0;  // the inverse of its own variance; zero if it is not measured
};

LogVariance log_variance_of(PointSpan points, const ScatterGroup& group) {
  constexpr double finest_photometry = 0.002;  // beyond this, errors that do not scatter rule
  std::vector<double> sizes;
  add_departures(points, group, sizes);
  if (sizes.size() < 5) return {};
  const double scatter =
      std::max(clipped_rms(sizes), finest_photometry * std::sqrt(mean_weight(points, group)));
  // Neighbouring departures share samples, which halves their number.
  return {2 * std::log(scatter), static_cast<double>(sizes.size()) / 4.5};
}

// Draws each value towards the mean by as much as chance explains their spread (the random-effects
// model of DerSimonian and Laird). False if chance explains it all.
bool shrink_together(std::vector<LogVariance>& estimates) {
  double count = 0;
  double weight = 0;
  double weight_squares = 0;
  double mean = 0;
  double plain_sum = 0;
  for (const auto& [value, own] : estimates) {
    if (own == 0) continue;
    ++count;
    weight += own;
    weight_squares += own * own;
    mean += own / weight * (value - mean);
    plain_sum += value;
  }
  double excess = 1 - count;
  for (const auto& [value, own] : estimates) excess += own * (value - mean) * (value - mean);
  if (count < 2 || excess < 3 + 3 * std::sqrt(2 * (count - 1))) return false;
  const double spread = excess / (weight - weight_squares / weight);
  const double centre = plain_sum / count;
  for (auto& [value, own] : estimates)
    value = centre + (value - centre) * spread * own / (spread * own + 1);
  return true;
}

}  // namespace

double unit_scatter(PointSpan points) {
  std::vector<double> sizes;
  sizes.reserve(points.size());
  for (const ScatterGroup& group : scatter_groups(points)) add_departures(points, group, sizes);
  return std::max(least_noise, clipped_rms(std::move(sizes)));
}

double scatter_rms(PointSpan points) {
  double weight = 0;
  for (const Point& point : points) weight += 1 / point.variance;
  return unit_scatter(points) * std::sqrt(static_cast<double>(points.size()) / weight);
}

bool weigh_by_scatter(Points& points, PointSpan measured, double least_ratio) {
  const std::vector<ScatterGroup> groups = scatter_groups(measured);
  if (groups.size() == (groups.front().empty() ? 2 : 1)) return false;
  std::vector<LogVariance> estimates;
  estimates.reserve(groups.size());
  for (const ScatterGroup& group : groups) estimates.push_back(log_variance_of(measured, group));
  if (!shrink_together(estimates)) return false;
  const auto [least, most] = std::ranges::minmax(estimates, {}, &LogVariance::value);
  if (most.value - least.value < std::log(least_ratio)) return false;

  double weight = 0;
  for (std::size_t k = 0; k < groups.size(); ++k) {
    for (const std::uint32_t i : groups[k]) {
      points[i].variance *= std::exp(estimates[k].value - least.value);
      weight += 1 / points[i].variance;
    }
  }
  for (Point& point : points) point.variance *= weight / static_cast<double>(points.size());
  return true;
}

double informative_time_s(PointSpan points) {
  constexpr double slot_s = 1200;  // what a lone sample covers
  constexpr double least_worth = 0.1;
  double total_s = 0;
  for (const ScatterGroup& group : scatter_groups(points)) {
    if (group.empty()) continue;
    const auto count = static_cast<double>(group.size());
    double mean = 0;
    for (const std::uint32_t i : group) mean += points[i].log_flux / count;
    std::vector<double> from_mean;
    double covered_s = 0;
    for (std::size_t k = 0; k < group.size(); ++k) {
      const Point& point = points[group[k]];
      from_mean.push_back(std::abs(point.log_flux - mean) / std::sqrt(point.variance));
      if (k > 0)
        covered_s += std::min(slot_s, std::abs(point.time_s - points[group[k - 1]].time_s));
    }
    const LogVariance noise = log_variance_of(points, group);
    const double contrast =
        std::log(clipped_rms(std::move(from_mean)) + least_noise) - noise.value / 2;
    total_s += covered_s * (noise.weight > 0 ? std::max(least_worth, contrast) : least_worth);
  }
  return total_s;
}

}  // namespace cometnav::period
