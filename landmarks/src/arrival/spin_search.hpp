// A steady spin with no first guess. In a narrow field, the coordinates of n points in three frames
// form a 6 x n matrix W = M X, where the 6 x 3 matrix M holds the frames' axes in the body frame
// (Tomasi and Kanade 1992). With the pointing known, M depends on the spin vector alone. What M
// leaves unexplained is trace((I - M M+) W W^T), which takes a microsecond for any n, so every pole
// and rate can be tried.
//
// Such views cannot tell the body from its mirror image in depth, which spins about the pole
// reflected through the line of sight. Both are returned, for perspective to decide.
#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/landmarks/reconstruction.hpp"

#include "arrival/arrival_frame.hpp"

namespace cometnav {
inline namespace landmarks {

/// Angular velocities in J2000: the best, its mirror image, and any rival of theirs. None if no
/// three frames share enough tracks.
std::vector<Eigen::Vector3d> candidate_spins(std::span<const ArrivalFrame> frames,
                                             std::span<const TiePoint> tracks);

}  // namespace landmarks
}  // namespace cometnav
