// New bright spots between two frames of a site, such as a lander.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/landmarks/changes.hpp"

namespace cometnav::jobs {

struct ChangesJob {
  std::filesystem::path before;
  std::filesystem::path after;
  std::filesystem::path body;
  std::filesystem::path photometry;
  double sigmas = ChangeOptions().least_sigmas;
  FrameReading reading;
  FrameCleaning cleaning;
};

struct ChangesResult : JobResult {
  Frame before;  ///< Both cleaned.
  Frame after;
  std::optional<ChangeSummary> changes;  ///< None if a frame does not match the shape.

  static std::string spot_name(std::size_t index) { return "spot " + std::to_string(index + 1); }
};

Declaration declare(ChangesJob& job);
ChangesResult run(const ChangesJob& job, Observer& observer);
/// spots.csv, if the frames were compared.
void write(const ChangesResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const ChangesResult& result, TableSink& tables);
Summary summarise(const ChangesResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
