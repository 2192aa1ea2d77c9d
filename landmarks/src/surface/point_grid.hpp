// Numbered points in cubes, to find those near a place in constant time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace landmarks {

using Cube = Eigen::Array<std::int64_t, 3, 1>;

inline Cube cube_of(const Eigen::Vector3d& point_m, double side_m) {
  return (point_m.array() / side_m).floor().max(-1e15).min(1e15).cast<std::int64_t>();
}

/// Cubes two million apart share a key.
inline std::uint64_t cube_key(const Cube& cube) {
  const auto bits = [&cube](int axis) { return static_cast<std::uint64_t>(cube(axis)) & 0x1FFFFF; };
  return bits(0) << 42 | bits(1) << 21 | bits(2);
}

class PointGrid {
 public:
  explicit PointGrid(double reach_m) : reach_m_(reach_m) {}

  void add(const Eigen::Vector3d& point_m, std::size_t number = 0) {
    cubes_[cube_key(cube_of(point_m, 2 * reach_m_))].emplace_back(point_m, number);
  }

  /// Calls visit(number, squared distance) for each point nearer than the reach, in a fixed order.
  template <typename Visit>
  void visit_near(const Eigen::Vector3d& place_m, Visit visit) const {
    // With cubes of twice the reach, eight of them hold all that is within it.
    const Cube low = cube_of(place_m.array() - reach_m_, 2 * reach_m_);
    for (int corner = 0; corner < 8; ++corner) {
      const auto cube = cubes_.find(cube_key(low + Cube(corner & 1, corner >> 1 & 1, corner >> 2)));
      if (cube == cubes_.end()) continue;
      for (const auto& [point_m, number] : cube->second) {
        const double apart_m2 = (point_m - place_m).squaredNorm();
        if (apart_m2 < reach_m_ * reach_m_) visit(number, apart_m2);
      }
    }
  }

  bool any_near(const Eigen::Vector3d& place_m) const {
    bool found = false;
    visit_near(place_m, [&found](std::size_t, double) { found = true; });
    return found;
  }

 private:
  double reach_m_;
  std::unordered_map<std::uint64_t, std::vector<std::pair<Eigen::Vector3d, std::size_t>>> cubes_;
};

}  // namespace landmarks
}  // namespace cometnav
