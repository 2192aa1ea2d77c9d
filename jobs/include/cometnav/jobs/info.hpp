// What a file of any supported kind holds.
#pragma once

#include <filesystem>
#include <string>

#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {

struct InfoJob {
  std::filesystem::path file;
  std::string unit;  ///< These two are for meshes, and the rest for frames.
  std::string longitudes;
  FrameReading reading;
  FrameCleaning cleaning;
};

struct InfoResult : JobResult {
  Json description;
};

Declaration declare(InfoJob& job);
InfoResult run(const InfoJob& job, Observer& observer);
Summary summarise(const InfoResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
