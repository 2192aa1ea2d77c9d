#pragma once

#include <cstdint>
#include <filesystem>

#include "cometnav/datasets/scene.hpp"

#include "demo/part.hpp"
#include "program/console.hpp"

namespace cometnav::cli {

/// Generates a far approach to the comet; detects it, measures its direction, and fits an orbit to
/// those. Each job leaves its files in a folder within `folder`.
DemoPart run_approach_demo(const GeneratedComet& comet, const std::filesystem::path& body_file,
                           std::uint64_t seed, const std::filesystem::path& folder,
                           Console& console);

}  // namespace cometnav::cli
