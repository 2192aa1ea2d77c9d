#include "period/points.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

namespace cometnav::period {

double remove_longitude_rate(Points& points) {
  double mean_s = 0;
  for (const Point& point : points) mean_s += point.time_s / static_cast<double>(points.size());
  double moment = 0;
  double spread = 0;
  for (const Point& point : points) {
    moment += (point.time_s - mean_s) * point.longitude_rad;
    spread += (point.time_s - mean_s) * (point.time_s - mean_s);
  }
  const double rate_rad_s = spread > 0 ? moment / spread : 0;
  for (Point& point : points) point.longitude_rad -= rate_rad_s * point.time_s;
  return rate_rad_s / (2 * std::numbers::pi);
}

TimeSpan time_span(PointSpan points) {
  if (points.empty()) return {};
  const auto [first, last] = std::ranges::minmax_element(points, {}, &Point::time_s);
  return {first->time_s, last->time_s};
}

double typical_step_s(PointSpan points) {
  std::vector<double> steps_s;
  steps_s.reserve(points.size());
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double step_s = points[i].time_s - points[i - 1].time_s;
    if (points[i].night == points[i - 1].night && step_s > 0) steps_s.push_back(step_s);
  }
  return steps_s.empty() ? time_span(points).length_s() : median_of(std::move(steps_s));
}

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1 ? *middle
                                : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

Points condense(PointSpan points, double width_s, const std::vector<bool>& left_out) {
  Points means;
  if (width_s == 0) means.reserve(points.size());
  double start_s = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!left_out.empty() && left_out[i]) continue;
    const Point& point = points[i];
    if (means.empty() || point.night != means.back().night || point.time_s - start_s >= width_s) {
      means.push_back(point);
      start_s = point.time_s;
      continue;
    }
    Point& mean = means.back();
    const double share = mean.variance / (mean.variance + point.variance);
    for (const auto field : {&Point::time_s, &Point::log_flux, &Point::log_gain,
                             &Point::longitude_rad, &Point::lighting}) {
      mean.*field += share * (point.*field - mean.*field);
    }
    mean.variance *= 1 - share;
  }
  return means;
}

Points thin(Points points, std::size_t count) {
  const std::size_t total = points.size();
  if (total <= count) return points;
  std::mt19937_64 sequence;  // the standard fixes its values
  std::erase_if(points, [&](const Point& /*point*/) { return sequence() % total >= count; });
  return points;
}

}  // namespace cometnav::period
