#pragma once

#include "cometnav/imaging/star_solver.hpp"

namespace cometnav::imaging {

/// The frame's own camera and pointing, with the stars that have exactly one source within three
/// sigmas. Nothing if it lacks either, or if no star confirms them.
std::optional<StarSolution> accept_pointing(const StarCatalogue& catalogue, const Frame& frame,
                                            std::span<const Source> sources, double sigma_px);

}  // namespace cometnav::imaging
