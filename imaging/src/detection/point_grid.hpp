// Points of a plane, by place.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include <Eigen/Core>

namespace cometnav::imaging {

class PointGrid {
 public:
  /// Points that are not finite are never found.
  explicit PointGrid(std::vector<Eigen::Vector2d> points);

  const Eigen::Vector2d& operator[](std::size_t index) const { return points_[index]; }

  /// Calls `visit(index, squared distance)` for each point within `radius`.
  template <typename Visit>
  void visit_near(const Eigen::Vector2d& place, double radius, Visit&& visit) const {
    if (!((place.array() + radius >= low_).all() && (place.array() - radius <= high_).all()))
      return;
    const Eigen::Array2i first = cell_of(place.array() - radius);
    const Eigen::Array2i last = cell_of(place.array() + radius);
    for (int row = first.y(); row <= last.y(); ++row) {
      const std::uint32_t end = starts_[row * side_ + last.x() + 1];
      for (std::uint32_t k = starts_[row * side_ + first.x()]; k < end; ++k) {
        const double squared = (points_[order_[k]] - place).squaredNorm();
        if (squared <= radius * radius) visit(order_[k], squared);
      }
    }
  }

  /// The nearest within `radius` whose index `accept` takes.
  template <typename Accept>
  std::optional<std::size_t> nearest(const Eigen::Vector2d& place, double radius,
                                     Accept&& accept) const {
    std::optional<std::size_t> found;
    double least = INFINITY;
    visit_near(place, radius, [&](std::size_t index, double squared) {
      if (squared >= least || !accept(index)) return;
      least = squared;
      found = index;
    });
    return found;
  }

 private:
  Eigen::Array2i cell_of(const Eigen::Array2d& place) const {
    return ((place - low_) * cells_a_unit_).max(0).min(side_ - 1).cast<int>();
  }

  std::vector<Eigen::Vector2d> points_;
  Eigen::Array2d low_ = Eigen::Array2d::Constant(INFINITY);
  Eigen::Array2d high_ = Eigen::Array2d::Constant(-INFINITY);
  Eigen::Array2d cells_a_unit_;
  int side_;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> order_;
};

}  // namespace cometnav::imaging
