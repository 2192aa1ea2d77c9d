// One run of sequential Monte Carlo over paths. It takes in one hop after another, and then the
// ground. Each stage's fit is raised from a power of zero to one, in steps that keep half of the
// particles; after each they are resampled, and moved by Metropolis steps.
#pragma once

#include <cstdint>
#include <vector>

#include "locate/settling.hpp"

namespace cometnav {
inline namespace lander {

struct SamplerRun {
  /// The mean of all the fits over the prior. Minus infinity if no path is possible.
  double log_evidence = -INFINITY;
  /// These two each sum to one, over equally likely paths: before the ground is taken in, and
  /// after.
  Settling::Weights of_flight;
  Settling::Weights of_all;
  std::vector<BouncePath> paths;  ///< Some of the latter.
};

SamplerRun sample_paths(const PathModel& model, const Settling& settling, int particles,
                        std::uint64_t seed);

/// The logarithm of the posterior density over the velocities of a path that has been flown.
double log_posterior(const BouncePath& path);

}  // namespace lander
}  // namespace cometnav
