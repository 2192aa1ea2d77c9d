// The sources of a whole frame, raw or cleaned.
#pragma once

#include <optional>
#include <vector>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/source_finder.hpp"

namespace cometnav {

struct SourceList : SourceSummary {
  std::vector<Source> sources;  ///< The brightest first.
};

/// Throws InputError for options that make no sense.
void validate(const SourceOptions& options);

/// Safe across threads. Throws InputError for options that make no sense.
SourceList find_sources(const Frame& frame, const SourceOptions& options = {});

/// Nothing unless the frame has an exposure and a magnitude curve, and the signal is positive.
std::optional<double> source_magnitude(const Source& source, const Frame& frame);

}  // namespace cometnav
