// Guesses from the polar pictures of the whole lit body.
#pragma once

#include <span>
#include <vector>

#include "kernels/polar_picture.hpp"
#include "lost/guess.hpp"

namespace cometnav {
inline namespace landmarks {

inline constexpr int polar_view_px = 38;

struct PolarView {
  Pose pose;
  Eigen::Vector3d towards_sun;
  PolarPicture picture;
};

std::vector<PolarView> polar_views(const Terrain& terrain, const Reflectance& reflectance,
                                   std::span<const Eigen::Vector3d> suns, int directions);

std::vector<Guess> guess_from_whole_body(const Terrain& terrain, std::span<const PolarView> views,
                                         const LitPart& lit, std::size_t most);

}  // namespace landmarks
}  // namespace cometnav
