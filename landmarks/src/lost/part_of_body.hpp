// Where the body overfills a frame, its features are matched with those of distant views.
#pragma once

#include <span>
#include <vector>

#include "features/sift.hpp"
#include "lost/guess.hpp"

namespace cometnav {
inline namespace landmarks {

struct FeatureView {
  View view;
  std::vector<Feature> features;
};

std::vector<FeatureView> feature_views(const Terrain& terrain, const Reflectance& reflectance,
                                       std::span<const Eigen::Vector3d> suns);

std::vector<Guess> guess_from_features(const Terrain& terrain, std::span<const FeatureView> views,
                                       const LitPart& lit, std::size_t most);

}  // namespace landmarks
}  // namespace cometnav
