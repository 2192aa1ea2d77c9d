#pragma once

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"

#include "html/picture.hpp"
#include "pages/common.hpp"

namespace cometnav::report {

/// Upright, and stretched to show what stands just above the noise.
Picture sky_picture(const Frame& frame, const SourceSummary& sky, int longest_side_px);

}  // namespace cometnav::report
