// A lander's bounces, reconstructed or flown forward; docs/reference/landing.md has the method.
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
#include "cometnav/lander/rebound.hpp"

namespace cometnav::jobs {

struct ReboundJob {
  std::filesystem::path scenario;
  int starts = ReboundOptions().starts;
  int solutions = ReboundOptions().most_solutions;
  std::optional<double> distinct_m;
  std::int64_t seed = 1;
  bool forward = false;
  double rest_speed_m_s = BouncingOptions().rest_speed_m_s;
  StatedGravity gravity;
};

struct ReboundResult : JobResult {
  FlightScenario scenario;
  FlightModel model;
  std::optional<Descent> descent;  ///< If the scenario has a release.
  std::vector<KnownContact> contacts;
  /// Bouncing forward gives one solution and no spread.
  ReboundFamily family;

  /// Without a first contact there is nothing to write.
  bool touches_down() const { return !descent || descent->failure.empty(); }
  std::string contact_name(std::size_t index) const;
};

Declaration declare(ReboundJob& job);
ReboundResult run(const ReboundJob& job, Observer& observer);
/// contacts.csv and hops.csv.
void write(const ReboundResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ReboundResult& result, TableSink& tables);
Summary summarise(const ReboundResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
