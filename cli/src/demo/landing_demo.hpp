#pragma once

#include <cstdint>
#include <filesystem>

#include "demo/part.hpp"
#include "program/console.hpp"

namespace cometnav::cli {

/// Generates a landing on the body, reconstructs it from its scenario file alone, and compares.
DemoPart run_landing_demo(const std::filesystem::path& body_file, std::uint64_t seed,
                          Console& console);

}  // namespace cometnav::cli
