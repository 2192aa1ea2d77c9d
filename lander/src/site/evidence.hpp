// The scenario's evidence as single tests that a point passes or fails.
#pragma once

#include <array>
#include <vector>

#include "cometnav/lander/exclusion.hpp"

#include "site/sky.hpp"

namespace cometnav {
inline namespace lander {

struct Probe {
  enum class Kind { seen, hidden, linked, ranged, impossible };

  Kind kind = Kind::seen;
  Eigen::Vector3d target_m = Eigen::Vector3d::Zero();
  double range_m = 0;
  double tolerance_m = 0;

  bool holds_at(const Sky& sky, const Eigen::Vector3d& eye_m) const;
};

/// By layer. Within one, the likeliest to fail come first.
using Evidence = std::array<std::vector<Probe>, all_layers.size()>;

Evidence gather_evidence(const SiteScenario& scenario, const Sky& sky,
                         const ExclusionOptions& options);

}  // namespace lander
}  // namespace cometnav
