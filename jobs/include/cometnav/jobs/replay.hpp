// The flight loop over recorded frames; docs/reference/embedding.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav::jobs {

struct ReplayJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them, in any order.
  std::filesystem::path body;
  std::filesystem::path maplets;
  std::filesystem::path manoeuvres;
  std::filesystem::path photometry;
  std::filesystem::path catalog;
  std::optional<double> gamma;
  std::optional<double> position_sigma_m;
  std::optional<double> velocity_sigma_m_s;
  std::optional<double> acceleration_sigma_m_s2;
  std::optional<double> attitude_noise_deg;
  std::optional<double> alignment_deg;
  int most_landmarks = static_cast<int>(FlightSetup().max_landmarks);
  int search_px = FlightSetup().search_px;
  bool features = false;
  FrameReading reading;
};

struct ReplayedFrame {
  std::string name;
  FlightResult outcome;  ///< Without its list of landmarks.
  std::size_t landmarks = 0;
  FlightEstimate estimate;  ///< From this frame and those before it.

  bool was_used() const { return cometnav::was_used(outcome.status); }
};

struct ReplayResult : JobResult {
  std::string body_name;
  std::vector<ReplayedFrame> frames;  ///< Those that could be read, by time.

  std::size_t frames_used() const;
  std::size_t recoveries() const;
};

Declaration declare(ReplayJob& job);
ReplayResult run(const ReplayJob& job, Observer& observer);
/// trajectory.csv and steps.csv.
void write(const ReplayResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ReplayResult& result, TableSink& tables);
Summary summarise(const ReplayResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
