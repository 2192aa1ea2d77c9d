#pragma once

#include <ctime>
#include <filesystem>
#include <optional>
#include <span>

#include "cometnav/imaging/star_solver.hpp"

namespace cometnav::bench {

/// On the processor's clock, which other programs do not disturb.
template <typename Action>
double processor_seconds_of(Action action) {
  const std::clock_t start = std::clock();
  action();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

struct PeerSolve {
  bool solved = false;
  double search_s = 0;  ///< Processor time, by its own account, once its indexes are open.
};

/// Nothing if Astrometry.net is not installed.
std::optional<PeerSolve> solve_with_astrometry_net(std::span<const Source> sources,
                                                   const Camera& camera, double least_width_deg,
                                                   double most_width_deg);

void measure_lost_in_space(const std::filesystem::path& catalogue_file, int noise_fields);
void measure_large_index(std::size_t stars);

}  // namespace cometnav::bench
