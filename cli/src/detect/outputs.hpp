#pragma once

#include <string>
#include <utility>
#include <vector>

#include "detect/job.hpp"

namespace cometnav::cli {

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

struct SlotOutcome {
  std::vector<ScreenedFrame> screened;
  std::vector<SlotFrame> frames;  ///< In step with `screened`.
  std::vector<SkippedFrame> skipped;
  Detection detection;

  /// Where the clusters of a frame went, by name: the extraction's filters, then each fate.
  std::vector<std::pair<std::string_view, std::size_t>> cluster_counts(std::size_t frame) const;
};

inline constexpr double arcsec_an_hour_rad_s = arcsec_rad / hour_s;

void write_candidate_table(const SlotOutcome& outcome, const std::filesystem::path& file);
Result summarise_detection(const SlotOutcome& outcome, const std::filesystem::path& out_folder);
/// Reads the frames again, for their cut-outs.
void write_detection_page(const SlotOutcome& outcome, const DetectionJob& job);

}  // namespace cometnav::cli
