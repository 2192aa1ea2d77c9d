// Maplets from frames, by stereophotoclinometry; docs/reference/maplets.md has the method.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/landmarks/maplet_build.hpp"

namespace cometnav::jobs {

/// MapletOptions says more of each.
struct MapletShaping {
  std::optional<double> cell_m;
  int cells = MapletOptions().cells;
  double spacing = MapletOptions().spacing;
  int least_views = MapletOptions().least_views;
  int most_views = MapletOptions().most_views;
  double least_shaping_correlation = MapletOptions().least_shaping_correlation;
  double outlier_sigmas = MapletOptions().outlier_sigmas;
  int misses_for_change = MapletOptions().misses_for_change;
  LandmarkFinding finding;
};

struct MapletsJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::filesystem::path body;
  std::filesystem::path extend;  ///< A database to add the frames to.
  MapletShaping shaping;
  FrameReading reading;
  FrameCleaning cleaning;
  /// If given, the build keeps its state there after each round, and resumes from it.
  std::filesystem::path checkpoint_folder;
};

/// The frames of a database that can be read again.
struct FrameSource {
  std::map<std::string, std::filesystem::path> files;  ///< By name.
  FrameLoader read;
};

struct MapletsResult : JobResult {
  MapletBuild build;
  std::size_t frames_given = 0;
  bool is_extension = false;
  bool resumed = false;
  FrameSource frames;
  /// This build's checkpoint. Remove these once the result is safely written.
  std::vector<std::filesystem::path> checkpoint_files;
};

Declaration declare(MapletsJob& job);
MapletsResult run(const MapletsJob& job, Observer& observer);
/// maplets.fits and maplets.csv, if there are maplets.
void write(const MapletsResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const MapletsResult& result, TableSink& tables);
Summary summarise(const MapletsResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
