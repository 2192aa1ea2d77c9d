#include "detection/point_grid.hpp"

#include <cmath>
#include <numeric>

namespace cometnav::imaging {

PointGrid::PointGrid(std::vector<Eigen::Vector2d> points)
    : points_(std::move(points)),
      side_(1 + static_cast<int>(2 * std::sqrt(points_.size()))),
      starts_(static_cast<std::size_t>(side_) * side_ + 1) {
  std::vector<std::uint32_t> finite;
  for (std::uint32_t k = 0; k < points_.size(); ++k) {
    if (!points_[k].allFinite()) continue;
    finite.push_back(k);
    low_ = low_.min(points_[k].array());
    high_ = high_.max(points_[k].array());
  }
  cells_a_unit_ = side_ / (high_ - low_).max(1);
  const auto start_of = [&](std::uint32_t k) -> std::uint32_t& {
    const Eigen::Array2i cell = cell_of(points_[k]);
    return starts_[cell.y() * side_ + cell.x()];
  };
  for (const std::uint32_t k : finite) ++start_of(k);
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  order_.resize(finite.size());
  for (const std::uint32_t k : finite) order_[--start_of(k)] = k;
}

}  // namespace cometnav::imaging
