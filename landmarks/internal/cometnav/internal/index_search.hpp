// First poses for a frame that shows the whole lit body, from an index of its looks. They are good
// to some degrees and some percent of the range, and only maplets can tell whether one is true.
// Part of cometnav::landmarks_kernels: it allocates nothing.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "cometnav/imaging/image.hpp"
#include "cometnav/landmarks/flight_aids.hpp"
#include "cometnav/landmarks/pose.hpp"

namespace cometnav::internal {

/// The likeliest first.
using IndexedPoses = std::array<std::optional<Pose>, 3>;

/// `levels` are MapletFinder's. A known attitude narrows the search to one pose, which has it.
IndexedPoses search_index(std::span<const IndexedView> index, std::span<const Image<float>> levels,
                          const Camera& camera, const Eigen::Vector3d& towards_sun,
                          const std::optional<Eigen::Matrix3d>& camera_from_body);

}  // namespace cometnav::internal
