#pragma once

#include <cstdint>
#include <filesystem>

#include "program/console.hpp"
#include "program/result.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct LandingDemo {
  Result result;
  report::Html section;
};

/// Generates a landing on the body, reconstructs it from its scenario file alone, and compares.
LandingDemo run_landing_demo(const std::filesystem::path& body_file, std::uint64_t seed,
                             Console& console);

}  // namespace cometnav::cli
