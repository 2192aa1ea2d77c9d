// What the jobs that read or write the models of COLMAP and SPC share.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/poses.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {

/// The subfolder of the results that holds a COLMAP model.
inline constexpr const char* colmap_subfolder = "colmap";

/// Nothing unless it is asked for.
std::optional<EncodedModel> colmap_if_asked(const Reconstruction& reconstruction,
                                            const ColmapWriting& writing, double metres_per_unit,
                                            Monitor& monitor);

/// For each frame, and last for all together.
std::vector<ReprojectionFigures> reprojection_figures(const Reconstruction& reconstruction);

/// Its counts, and its residuals if it has any.
Json describe_reconstruction(const Reconstruction& reconstruction);

Json describe_written_model(const EncodedModel& model, const std::filesystem::path& folder);

/// Nothing for a file or folder of another kind. `unit` is "m", "km" or empty.
std::optional<Json> describe_if_model(const std::filesystem::path& path, const std::string& unit,
                                      Monitor& monitor);

}  // namespace cometnav::jobs
