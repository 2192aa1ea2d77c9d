// A comet among the stars in a slot of frames; docs/reference/detection.md has the method.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/artefacts.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/sky_options.hpp"

namespace cometnav::jobs {

/// DetectionOptions says more of each.
struct DetectJob {
  std::vector<std::filesystem::path> frames;  ///< Files, or folders of them.
  std::optional<double> ra_deg;
  std::optional<double> dec_deg;
  std::optional<double> cone_deg;
  std::optional<double> faintest_magnitude;
  std::filesystem::path artefacts;
  std::optional<int> min_frames;
  double match_px = DetectionOptions().match_radius_px;
  double blend_px = DetectionOptions().blend_radius_px;
  double link_px = DetectionOptions().link_radius_px;
  std::optional<double> nearest_au;
  int max_linked = static_cast<int>(DetectionOptions().max_linked_sources);
  int max_candidates = static_cast<int>(DetectionOptions().max_candidates);
  StarMatching matching;
  SkyReading sky;
};

/// What is kept of a solved frame, besides its ScreenedFrame.
struct SlotFrame {
  std::filesystem::path file;
  SourceSummary sky;
  std::size_t stars = 0;
  double rms_px = 0;
};

struct SkippedFrame {
  std::string name;
  std::string reason;
};

struct DetectResult : JobResult {
  std::vector<ScreenedFrame> screened;
  std::vector<SlotFrame> frames;  ///< In step with `screened`.
  std::vector<SkippedFrame> skipped;
  Detection detection;  ///< Its sightings index `screened`.
  std::vector<Artefact> known_artefacts;
  FrameLoader read;

  /// Where the clusters of a frame went, by name: the extraction's filters, then each fate.
  std::vector<std::pair<std::string_view, std::size_t>> cluster_counts(std::size_t frame) const;
};

inline constexpr double arcsec_an_hour_rad_s = arcsec_rad / hour_s;

Declaration declare(DetectJob& job);
DetectResult run(const DetectJob& job, Observer& observer);
/// candidates.csv and artefacts.csv.
void write(const DetectResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const DetectResult& result, TableSink& tables);
Summary summarise(const DetectResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
