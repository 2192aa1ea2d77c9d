// The noise of a curve, from how far each sample lies from the line through its two neighbours.
// That needs no period. In a sparse curve it also holds the rotation, until a fit takes that out.
#pragma once

#include "period/points.hpp"

namespace cometnav::period {

/// The scatter of a point whose `variance` is one.
double unit_scatter(PointSpan points);
/// The same for the points' mean weight: the least that a fit's weighted rms could be.
double scatter_rms(PointSpan points);

/// Scales the variances of each dense session, and of each curve's sparse samples, to its own
/// scatter in `measured`: the same points, or their residuals. Does nothing, and returns false,
/// unless the scatters differ beyond chance and the variances would shift by `least_ratio`.
bool weigh_by_scatter(Points& points, PointSpan measured, double least_ratio = 1);

/// The time that the points cover, each stretch counted by how far it varies beyond its scatter.
double informative_time_s(PointSpan points);

}  // namespace cometnav::period
