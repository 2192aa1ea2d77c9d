// The summary, tables and report of `lander rebound`.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/rebound.hpp"

#include "program/result.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct ReboundRun {
  const FlightScenario& scenario;
  const FlightModel& model;
  std::vector<KnownContact> contacts;
  /// Bouncing forward gives one solution and no spread.
  ReboundFamily family;

  std::string contact_name(std::size_t index) const;
  /// Empty if there is a solution.
  std::string failure() const;
};

Result rebound_summary(const ReboundRun& run);

/// The paths over the shape. `truth`, if any, is drawn with them.
report::Html rebound_pictures(const ReboundRun& run, const BounceHistory* truth = nullptr);

void write_rebounds(const std::filesystem::path& folder, const ReboundRun& run,
                    std::span<const std::string> warnings);

}  // namespace cometnav::cli
