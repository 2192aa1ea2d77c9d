// Which features of two images are the same.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cometnav/imaging/camera.hpp"

#include "features/sift.hpp"

namespace cometnav {
inline namespace landmarks {

struct FeatureMatch {
  std::uint32_t first = 0;
  std::uint32_t second = 0;
};

/// Features that are each other's nearest, and clearly nearer than the next (Lowe's ratio test).
std::vector<FeatureMatch> match_descriptors(std::span<const Feature> first,
                                            std::span<const Feature> second);

/// Those whose neighbours have the same rotation and scale, and keep their places about them.
std::vector<FeatureMatch> coherent_matches(std::span<const FeatureMatch> matches,
                                           std::span<const Feature> first,
                                           std::span<const Feature> second);

struct FeatureImage {
  const Camera& camera;
  std::span<const Feature> features;
};

/// The coherent matches that fit one rigid motion, or none if too few do.
std::vector<FeatureMatch> match_images(const FeatureImage& first, const FeatureImage& second);

}  // namespace landmarks
}  // namespace cometnav
