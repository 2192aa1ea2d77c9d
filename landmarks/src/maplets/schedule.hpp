// The order of a build's rounds. Cells halve from level to level; a level is repeated until the
// poses settle; one last round follows. `rounds_left` is the most that may still come, and alone
// says where a build is.
#pragma once

#include <algorithm>

namespace cometnav {
inline namespace landmarks {

struct Schedule {
  static constexpr int rounds_a_level = 5;

  static Schedule from_level(int level) { return {1 + (level + 1) * rounds_a_level}; }

  bool last() const { return rounds_left == 1; }
  /// Cells are 2^level times the finest.
  int level() const { return std::max(rounds_left - 2, 0) / rounds_a_level; }
  bool opens_level() const { return rounds_left == from_level(level()).rounds_left; }
  Schedule next(bool settled) const {
    return settled && !last() ? from_level(level() - 1) : Schedule{rounds_left - 1};
  }

  int rounds_left = 0;
};

}  // namespace landmarks
}  // namespace cometnav
