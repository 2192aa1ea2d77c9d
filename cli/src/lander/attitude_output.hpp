// The summary, tables and report of `lander attitude`: a fit for each window.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "cometnav/lander/attitude.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

Result attitude_summary(const AttitudeScenario& scenario, std::span<const AttitudeFit> fits);

void write_attitudes(const std::filesystem::path& folder, const AttitudeScenario& scenario,
                     std::span<const AttitudeFit> fits, std::span<const std::string> warnings);

}  // namespace cometnav::cli
