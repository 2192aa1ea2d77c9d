// What the frames showed of a shape, and what follows for its volume and its moments.
#pragma once

#include "cometnav/landmarks/characterisation.hpp"

namespace cometnav {
inline namespace landmarks {

/// The error in height that mapped ground shares, in cells of the maplets.
inline constexpr double mapped_sigma_cells = 0.3;

/// Sets the coverage and the sigmas of height, from the figure's shape, on which `rays` cast.
void survey_coverage(const MapletDatabase& database, const RayCaster& rays, BodyFigure& figure);

/// Sets the mass properties and their sigmas, from those and the scale's.
void weigh(BodyFigure& figure);

}  // namespace landmarks
}  // namespace cometnav
