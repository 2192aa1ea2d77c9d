// NAVCAM frames of four weeks' approach to a generated comet, from 900,000 km to 400, through the
// phases of Castellini et al. 2015, table 1: a faint point among stars, a bright one between star
// frames, and a resolved body. The camera is misaligned, and the predicted path is 2 % too far off.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/star_catalogue.hpp"

namespace cometnav {

struct FarApproach {
  std::vector<Star> stars;
  /// In the order of time. The first `first_slot` are minutes apart, for detection.
  std::vector<std::filesystem::path> frames;
  std::size_t first_slot = 0;

  /// The truth of each frame.
  std::vector<Shot> shots;
  std::vector<Eigen::Vector3d> astrometric_directions;
};

/// Writes the frames to `folder`, with stars.csv, and with what the navigator is told: the planned
/// manoeuvres.csv, and predicted.csv with the path and the Sun.
FarApproach generate_far_approach(const GeneratedComet& comet, std::uint64_t seed,
                                  const std::filesystem::path& folder);

}  // namespace cometnav
