// SIFT features (Lowe 2004), from VLFeat, with their descriptors in the Hellinger form that
// compares better (Arandjelovic and Zisserman 2012).
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/image.hpp"

namespace cometnav {
inline namespace landmarks {

struct Feature {
  Eigen::Vector2f pixel;
  float scale_px = 0;
  float angle_rad = 0;  ///< From growing sample towards growing line.
  /// A place with two orientations has two features. This is the index of the first.
  std::uint32_t place = 0;
  std::array<std::uint8_t, 128> descriptor;
};

struct FeatureSettings {
  double most_zoom = 2;    ///< How far a small lit part is enlarged.
  bool is_linear = false;  ///< Linear light is first put under a tone curve.
};

std::vector<Feature> detect_features(const Image<float>& image, const FeatureSettings& settings);

}  // namespace landmarks
}  // namespace cometnav
