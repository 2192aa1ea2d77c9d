// SVG path data, shared by pictures and plots.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

namespace cometnav::report {

/// "x y" to `decimals`, held within a range that browsers draw.
std::string svg_point(const Eigen::Vector2d& point, int decimals = 1);

/// A line through the points, broken at any that is not finite.
std::string svg_line(std::span<const Eigen::Vector2d> points, int decimals = 1);

/// Fewer points that draw the same line at a resolution of `step`. Peaks and breaks are kept.
std::vector<Eigen::Vector2d> decimated(std::span<const Eigen::Vector2d> points, double step);

}  // namespace cometnav::report
