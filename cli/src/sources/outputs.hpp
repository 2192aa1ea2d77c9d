// What `sources` writes.
#pragma once

#include <filesystem>
#include <string_view>
#include <utility>
#include <vector>

#include "cometnav/imaging/sources.hpp"

#include "report/picture.hpp"

namespace cometnav::cli {

/// Each filter's name and count, in the order that they act.
std::vector<std::pair<std::string_view, std::size_t>> named_rejections(
    const SourceRejections& removed);

/// Upright, and stretched to show what stands just above the noise.
report::Picture sky_picture(const Frame& frame, const SourceSummary& sky, int longest_side_px);

void write_source_table(const Frame& frame, const SourceList& list,
                        const std::filesystem::path& file);
void write_source_page(const Frame& frame, const SourceList& list,
                       const std::filesystem::path& file);

}  // namespace cometnav::cli
