// Guesses at the attitude near a prior one, the likeliest first. Nothing here allocates.
#pragma once

#include <optional>

#include "kernels/star_matching.hpp"

namespace cometnav::imaging {

/// The guess that puts two stars on two sources, given as directions (x/z, y/z, 1) of the assumed
/// camera. The stars set the focal length.
SkyGuess guess_from_pair(const Eigen::Vector3d& first_source, const Eigen::Vector3d& second_source,
                         const Eigen::Vector3d& first_star, const Eigen::Vector3d& second_star,
                         bool flipped);

/// The stars around a prior pointing.
struct PriorField {
  static constexpr std::size_t most_stars = 400;

  Eigen::Matrix3d camera_from_j2000;
  std::span<const Eigen::Vector3d> stars;  ///< Apparent directions, the brightest first.
};

/// Trusts the roll and the scale, and moves one star onto one source up to `reach_px` away.
std::optional<SkyGuess> search_shifts(const PriorField& field, double reach_px, GuessJudge& judge);

struct PairSearch {
  double zoom_tolerance = 1;  ///< The zoom may be this much above or below 1, as a factor.
  bool may_flip = false;
  std::size_t sources = 0;  ///< How many of the brightest are tried: up to 64.
};

/// Any roll: puts two bright stars on two bright sources.
std::optional<SkyGuess> search_pairs(const PriorField& field, const PairSearch& search,
                                     GuessJudge& judge);

/// A guess can be beyond doubt and yet hold only near its anchors, if its scale or roll is a little
/// off. This makes new ones from pairs of the stars that it matches, for as long as the odds grow.
void improve_guess(const SourceMap& sources, std::span<const Eigen::Vector3d> stars, Camera& camera,
                   Eigen::Matrix3d& camera_from_j2000);

}  // namespace cometnav::imaging
