// The stars and other points of light in one frame; docs/reference/sources.md has the method.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/sources.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/sky_options.hpp"

namespace cometnav::jobs {

struct SourcesJob {
  std::filesystem::path frame;
  std::optional<double> zero_point;
  SkyReading sky;
};

struct SourcesResult : JobResult {
  Frame frame;  ///< Cleaned.
  SourceList list;
};

Declaration declare(SourcesJob& job);
SourcesResult run(const SourcesJob& job, Observer& observer);
/// sources.csv.
void write(const SourcesResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const SourcesResult& result, TableSink& tables);
Summary summarise(const SourcesResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
