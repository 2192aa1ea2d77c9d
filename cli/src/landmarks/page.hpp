// The report of a landmark run: a summary, then a section a frame.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "landmarks/outcome.hpp"
#include "report/report.hpp"

namespace cometnav::cli {

/// The frame with its landmarks, beside the prediction. `brief` keeps a long batch's page light.
report::Html frame_pictures(const Frame& frame, const FinderSummary& found, bool brief);

class LandmarkPage {
 public:
  LandmarkPage(const std::filesystem::path& file, const std::string& body_name, bool with_maplets);

  void add(const FrameOutcome& frame, const report::Html& pictures);
  /// `more` goes into the summary.
  void finish(std::size_t landmarks_seen, const report::Html& more);

  /// About the fitted poses, for each axis.
  double residual_rms_px() const;
  double maplet_residual_rms_px() const;
  std::size_t observations() const { return observations_; }
  std::size_t maplet_observations() const { return maplet_observations_; }

 private:
  void note_residuals(const Sighting& sighting);
  report::Html charts() const;

  report::Report page_;
  bool with_maplets_;
  std::vector<report::Row> rows_;
  report::Html failures_;
  report::Html sample_;  // the frame with the most landmarks
  std::size_t sample_landmarks_ = 0;
  std::size_t matched_ = 0;
  std::size_t observations_ = 0;
  std::size_t maplet_observations_ = 0;
  double squares_px2_ = 0;
  double maplet_squares_px2_ = 0;
  // For the histograms: of every `stride_`th observation, so that memory stays bounded.
  std::size_t stride_ = 1;
  std::vector<double> residuals_px_;
  std::vector<double> normalised_residuals_;
};

}  // namespace cometnav::cli
