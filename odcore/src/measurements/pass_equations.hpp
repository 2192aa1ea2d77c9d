// The equations of one arc's passes. Each pass forms one set, from which the filter eliminates the
// pass's bias.
#pragma once

#include <map>
#include <vector>

#include "cometnav/internal/linear_problem.hpp"

#include "orbit/column_partials.hpp"
#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

class PassEquations {
 public:
  struct Rows {
    ColumnPartials partials;
    Eigen::VectorXd residuals;
    Eigen::Index filled = 0;
  };

  PassEquations() = default;
  /// With room for every measurement of the arc's passes.
  PassEquations(const Parameters& parameters, const Arc& arc) {
    std::map<std::uint32_t, Eigen::Index> counts;
    for (const Measurement& each : arc.measurements) {
      if (each.pass) counts[*each.pass] += static_cast<Eigen::Index>(each.readings * each.size);
    }
    for (const auto& [pass, count] : counts)
      passes_.emplace(pass, Rows{{parameters, count}, Eigen::VectorXd::Zero(count)});
  }

  Rows& rows_of(std::uint32_t pass) { return passes_.at(pass); }

  void hand_over(std::vector<Equations>& sets) const {
    for (const auto& [index, pass] : passes_) {
      if (pass.filled == 0 || pass.partials.columns().empty()) continue;
      sets.push_back({pass.partials.columns(), pass.partials.matrix().topRows(pass.filled),
                      pass.residuals.head(pass.filled)});
    }
  }

 private:
  std::map<std::uint32_t, Rows> passes_;
};

}  // namespace odcore
}  // namespace cometnav
