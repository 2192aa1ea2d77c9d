// One frame against the mesh: candidate poses are followed, coarse to fine, until one proves true,
// and the landmarks are then measured.
#pragma once

#include <optional>

#include "finder/tracking.hpp"

namespace cometnav {
inline namespace landmarks {

inline constexpr double least_lit_area_px = 1000;

struct SearchedFrame {
  FinderSummary summary;
  std::optional<Frame> linear;  ///< With its tone curve undone, if it had one.
};

SearchedFrame search_frame(const Tracker& tracker, const Frame& frame);

}  // namespace landmarks
}  // namespace cometnav
