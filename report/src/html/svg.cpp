#include "html/svg.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

namespace cometnav::report {

std::string svg_point(const Eigen::Vector2d& point, int decimals) {
  const double scale = std::pow(10.0, decimals);
  const auto rounded = [&](double value) {
    return std::round(std::clamp(value, -1e6, 1e6) * scale) / scale + 0.0;
  };
  return fmt::format("{} {}", rounded(point.x()), rounded(point.y()));
}

std::string svg_line(std::span<const Eigen::Vector2d> points, int decimals) {
  std::string path;
  bool drawing = false;
  for (const Eigen::Vector2d& point : points) {
    // "h0" shows a point between two breaks as a dot.
    if (point.allFinite())
      path += (drawing ? "L" : "M") + svg_point(point, decimals) + (drawing ? "" : "h0");
    drawing = point.allFinite();
  }
  return path;
}

std::vector<Eigen::Vector2d> decimated(std::span<const Eigen::Vector2d> points, double step) {
  std::vector<Eigen::Vector2d> kept;
  for (std::size_t first = 0, last = 0; first < points.size(); first = ++last) {
    // Of a run of points within one step across, the ends and the extremes.
    std::size_t lowest = first;
    std::size_t highest = first;
    while (points[first].allFinite() && last + 1 < points.size() && points[last + 1].allFinite() &&
           std::abs(points[last + 1].x() - points[first].x()) < step) {
      ++last;
      if (points[last].y() < points[lowest].y()) lowest = last;
      if (points[last].y() > points[highest].y()) highest = last;
    }
    const std::array order = {first, std::min(lowest, highest), std::max(lowest, highest), last};
    for (std::size_t k = 0; k < order.size(); ++k) {
      if (k == 0 || order[k] != order[k - 1]) kept.push_back(points[order[k]]);
    }
  }
  return kept;
}

}  // namespace cometnav::report
