// The scenario's evidence as single tests that a point passes or fails.
#pragma once

#include <array>
#include <vector>

#include "cometnav/lander/exclusion.hpp"

#include "site/sky.hpp"

namespace cometnav {
inline namespace lander {

struct Probe {
  enum class Kind { seen, hidden, linked, ranged, impossible, sets, rises };

  Kind kind = Kind::seen;
  Eigen::Vector3d target_m = Eigen::Vector3d::Zero();
  double range_m = 0;
  double tolerance_m = 0;
  /// Of one that sets or rises: where it stands across the tolerance.
  std::vector<Eigen::Vector3d> track_m;
  bool is_link = false;

  bool holds_at(const Sky& sky, const Eigen::Vector3d& eye_m) const;
};

/// By layer. Within one, the likeliest to fail come first.
using Evidence = std::array<std::vector<Probe>, all_layers.size()>;

/// Of the search area. Throws InputError if there are none.
std::vector<ExclusionMap::Facet> facets_within(const SiteScenario& scenario, const Mesh& mesh);

Evidence gather_evidence(const SiteScenario& scenario, const Sky& sky,
                         const ExclusionOptions& options);

}  // namespace lander
}  // namespace cometnav
