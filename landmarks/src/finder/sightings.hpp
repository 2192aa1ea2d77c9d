// From the matches of the last pass to the observations that users get.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/finder.hpp"

namespace cometnav {
inline namespace landmarks {

/// Drops the weak ones, and gives the rest their time and their place on the image plane.
std::vector<Sighting> finish_sightings(std::vector<Sighting> sightings, const Frame& frame,
                                       const Camera& camera, int binning);

/// How far the sightings lie from where a view has their landmarks.
double rms_distance_px(std::span<const Sighting> sightings, std::span<const Landmark> landmarks,
                       const View& view);

}  // namespace landmarks
}  // namespace cometnav
