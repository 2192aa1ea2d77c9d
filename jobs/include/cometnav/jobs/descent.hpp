// A lander's descent from its release to its touchdown; docs/reference/landing.md has the method.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/gravity.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/resting.hpp"

namespace cometnav::jobs {

struct DescentJob {
  std::filesystem::path scenario;
  bool fit = false;
  bool compare = false;
  std::optional<int> samples;
  double probability = DispersionOptions().probability;
  std::int64_t seed = 1;
  std::optional<double> longest_h;
  StatedGravity gravity;
  bool bounces = false;  ///< As if the scenario had a `lander` or a `restitution`.
};

struct DescentResult : JobResult {
  FlightScenario scenario;
  FlightModel model;
  std::string gravity;
  Descent descent;
  std::vector<ModelTrial> trials;
  std::optional<LandingSpread> spread;
  double probability = 0;
  std::vector<Resting> rests;  ///< Of the spread's touchdowns, if they are bounced on.

  /// What touchdowns are compared with: the first known contact, and where that is silent the
  /// nominal one.
  GroundState reference() const;
  /// Without a path there is nothing to write.
  bool has_path() const { return descent.flight.duration_s() != 0; }
  /// Evenly spaced in time.
  std::vector<GroundState> path() const;
};

Declaration declare(DescentJob& job);
DescentResult run(const DescentJob& job, Observer& observer);
/// descent.csv, and touchdowns.csv and rests.csv after a Monte Carlo run.
void write(const DescentResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const DescentResult& result, TableSink& tables);
Summary summarise(const DescentResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
