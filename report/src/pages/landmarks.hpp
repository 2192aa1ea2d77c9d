#pragma once

#include <filesystem>

#include "cometnav/jobs/landmarks.hpp"

#include "pages/common.hpp"

namespace cometnav::report {

/// `more` goes into the summary.
void write_landmark_page(const LandmarksResult& result, const std::filesystem::path& folder,
                         const Html& more);

}  // namespace cometnav::report
