// How far a lander strays from its last contact before it rests: a kernel with heavy tails, whose
// width grows with the speed of arrival. It also carries the sampled paths onto the facets.
#pragma once

#include <atomic>
#include <map>
#include <span>
#include <vector>

#include "cometnav/lander/locate.hpp"

#include "locate/path_model.hpp"

namespace cometnav {
inline namespace lander {

/// Safe across threads.
class Settling {
 public:
  /// A last contact's face and the class of its width, in one number.
  using Key = std::size_t;
  using Weights = std::map<Key, double>;
  static constexpr double width_step = 1.6;

  /// All must outlive it. `ground` has a likelihood for each of the facets.
  Settling(const NearField& field, std::span<const Location::Facet> facets,
           const Eigen::ArrayXd& ground);

  Key key_of(const PathContact& last) const;
  /// With a kernel that is wider by `width_step` so many times, as far as there are classes.
  static Key widened(Key key, int steps);
  /// The mean of the ground's likelihood under the kernel. It is zero outside the search area.
  double likelihood(Key key) const;
  /// The sum of the kernels at each facet.
  Eigen::ArrayXd spread(const Weights& weights) const;

 private:
  /// Calls `visit` with each facet in reach and its weight. Returns the sum over the whole mesh.
  template <typename Visit>
  double for_each_in_reach(Key key, const Visit& visit) const;

  const NearField& field_;
  const Eigen::ArrayXd& ground_;
  double least_width_m_;
  std::vector<Eigen::Vector4f> centres_and_areas_;  // these two by face
  std::vector<int> facet_of_face_;
  mutable std::vector<std::atomic<double>> likelihoods_;  // by key; zero until known
};

}  // namespace lander
}  // namespace cometnav
