// How well a facet fits the ranges. The lander's place within the facet and the ranges' shared bias
// are integrated out, and a range that is far from the rest costs only what a wrong one would.
#pragma once

#include <vector>

#include "site/sky.hpp"

namespace cometnav {
inline namespace lander {

class RangeFit {
 public:
  RangeFit(const SiteScenario& scenario, const Sky& sky, double edge_m);

  struct Outcome {
    double log_likelihood = 0;
    std::vector<std::size_t> outliers;  ///< Among the scenario's ranges.
  };
  Outcome at(const Eigen::Vector3d& place_m, const Eigen::Vector3d& normal) const;

 private:
  struct Range {
    Eigen::Vector3d orbiter_m;
    double range_m = 0;
    double sigma_m = 0;
  };
  std::vector<Range> ranges_;
  double bias_sigma_m_;
  double place_sigma_m_;
};

}  // namespace lander
}  // namespace cometnav
