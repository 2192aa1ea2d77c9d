// The goals of a targeting, and its clearance from the ground, as numbers that are to be zero.
#pragma once

#include <optional>
#include <vector>

#include "cometnav/odcore/targeting.hpp"

#include "planning/nominal_path.hpp"

namespace cometnav {
inline namespace odcore {

struct Condition {
  using ByState = Eigen::Matrix<double, 1, 6>;

  std::optional<std::size_t> goal;  ///< None for the clearance.
  Epoch time;
  double value = 0;
  double tolerance = 1;
  ByState by_state = ByState::Zero();
  Eigen::RowVectorXd by_kicks;
  bool is_bound = false;  ///< It need only be zero or less.
  bool is_speed_of_approach = false;

  double miss() const { return is_bound ? std::max(value, 0.0) : value; }
};

class Conditions {
 public:
  /// Both must outlive this. Throws InputError.
  Conditions(const Targeting& targeting, const BodySurface& surface, double gm_m3_s2);

  double least_height_m() const { return least_height_m_; }
  std::vector<Condition> along(const NominalPath& path, std::span<const Kick> burns) const;

 private:
  void add_goal(std::size_t index, const PathSample& at, std::vector<Condition>& all) const;
  void add_clearance(const NominalPath& path, const Epoch& from, std::vector<Condition>& all) const;

  const Targeting& targeting_;
  const BodySurface& surface_;
  double gm_m3_s2_;
  double least_height_m_;
};

}  // namespace odcore
}  // namespace cometnav
