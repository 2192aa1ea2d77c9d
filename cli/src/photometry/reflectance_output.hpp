// Fitted reflectance laws as JSON, as text, and as a report.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "cometnav/landmarks/scene_photometry.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

Json json_of_fit(const ReflectanceFit& fit);
std::string line_of_fit(const ReflectanceFit& fit);

/// `fits` are best first; `saved` is the one written to the photometry file.
void write_reflectance_report(const std::filesystem::path& file, const std::string& body_name,
                              std::span<const ReflectanceFit> fits, const ReflectanceFit& saved,
                              std::span<const std::string> warnings);

}  // namespace cometnav::cli
