// The evidence on the ground as entries, each of which is right or wrong as a whole.
#pragma once

#include <string>
#include <vector>

#include "site/sky.hpp"

namespace cometnav {
inline namespace lander {

struct GroundEntry {
  enum class Kind {
    seen,    ///< At every sample,
    hidden,  ///< or at none.
    sets,    ///< Between two samples, each step having the weight of the sample that ends it.
    rises,
    lit_for,  ///< Seen at `share` of the samples, within `sigma`.
  };
  struct Sample {
    Eigen::Vector3d target_m;  ///< In the body frame.
    double weight = 1;
  };

  std::string name;
  Kind kind = Kind::seen;
  bool is_link = false;
  bool is_impossible = false;  ///< A panel was lit while it faced away from the Sun.
  std::vector<Sample> samples;
  double share = 0;
  double sigma = 0;
  /// The chance that it would seem to hold at a place, were it wrong.
  double chance_by_luck = 0.3;
};

/// Apart from the ranges. Throws InputError.
std::vector<GroundEntry> ground_entries(const SiteScenario& scenario, const Sky& sky);

}  // namespace lander
}  // namespace cometnav
