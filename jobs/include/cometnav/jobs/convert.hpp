// A tracking file as a TDM, or an OEM or an AEM in the other syntax.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav::jobs {

struct ConvertJob {
  std::filesystem::path file;
  std::string to;
  std::optional<double> count_s;
};

struct ConvertResult : JobResult {
  std::filesystem::path source;
  std::string name;                      ///< Of the file to write.
  std::optional<TrackingFile> tracking;  ///< For tracking data;
  std::string message;                   ///< otherwise the text of the new OEM or AEM.
  Json description;                      ///< As the info job gives it.

  /// The description's series or segments.
  Json parts() const { return description.value(tracking ? "series" : "segments", Json::array()); }
};

Declaration declare(ConvertJob& job);
ConvertResult run(const ConvertJob& job, Observer& observer);
/// The converted file, unless there is nothing in it.
void write(const ConvertResult& result, const std::filesystem::path& folder, Observer& observer);
Summary summarise(const ConvertResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
