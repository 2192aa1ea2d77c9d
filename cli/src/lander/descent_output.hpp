// The summary, tables and report of `lander descent`.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/descent.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

struct DescentRun {
  const FlightScenario& scenario;
  const FlightModel& model;
  std::string gravity;
  Descent descent;
  std::vector<ModelTrial> trials;
  std::optional<LandingSpread> spread;
  double probability = 0;

  /// What touchdowns are compared with: the first known contact, and where that is silent the
  /// nominal one.
  GroundState reference() const;
};

Result descent_summary(const DescentRun& run);
void write_descent(const std::filesystem::path& folder, const DescentRun& run,
                   std::span<const std::string> warnings);

}  // namespace cometnav::cli
