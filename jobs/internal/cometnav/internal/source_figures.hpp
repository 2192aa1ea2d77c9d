// What the tables and the reports of sources share.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"

namespace cometnav::jobs {

/// Each filter's name and count, in the order that they act.
std::vector<std::pair<std::string_view, std::size_t>> named_rejections(
    const SourceRejections& removed);

/// Empty if the frame has no magnitudes.
std::string magnitude_cell(const Source& source, const Frame& frame);

}  // namespace cometnav::jobs
