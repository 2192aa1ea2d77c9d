// The parts of the demo.
#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/demo.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

/// Generates a far approach to the comet in `folder`; detects it, measures its direction, and fits
/// an orbit to those.
ApproachDemo run_approach_demo(const GeneratedComet& comet, const std::filesystem::path& body_file,
                               std::uint64_t seed, const std::filesystem::path& folder,
                               Monitor& monitor);

/// Generates the frames of an arrival in `folder`, and characterises the comet from them alone.
ArrivalDemo run_arrival_demo(const GeneratedComet& comet, std::uint64_t seed,
                             const std::filesystem::path& folder, Monitor& monitor);

/// Generates a landing on the body, reconstructs it from its scenario file alone, and compares.
LandingDemo run_landing_demo(const std::filesystem::path& body_file, std::uint64_t seed,
                             Monitor& monitor);

TruthErrors position_errors_m(const std::vector<Shot>& shots, const OrbitSolution& solution);

inline double rms_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)).norm() /
         std::sqrt(static_cast<double>(values.size()));
}

}  // namespace cometnav::jobs
