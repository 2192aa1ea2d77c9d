// Takes in the poses, cameras and landmarks that COLMAP or SPC has found.
// docs/reference/exchange.md has the formats.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/landmarks/exchange.hpp"

namespace cometnav::jobs {

/// Whether a job also writes a COLMAP model, and how.
struct ColmapWriting {
  bool colmap = false;
  std::string colmap_format = "bin";
  std::string picture_ending;
  bool flip_mirrored = false;
};

Options options_of(ColmapWriting& writing);

struct ImportPosesJob {
  /// One COLMAP model, or any number of SUM and LMK files and folders of them.
  std::vector<std::filesystem::path> model;
  std::string unit;              ///< Of a COLMAP model: "m" or "km",
  std::optional<double> unit_m;  ///< or else any length.
  double sigma_px = TieObservation().sigma_px;
  ColmapWriting writing;
};

/// How well some observations fit their points under the poses.
struct ReprojectionFigures {
  std::size_t observations = 0;
  std::size_t not_projected = 0;  ///< The point is behind the camera, so there is no residual.
  double rms_px = 0;              ///< For each axis.
  double mean_px = 0;             ///< Of the residuals' lengths,
  double largest_px = 0;          ///< as this is.

  bool has_residuals() const { return observations > not_projected; }
};

struct ImportPosesResult : JobResult {
  std::string format;  ///< "COLMAP" or "SPC".
  std::filesystem::path source;
  Reconstruction reconstruction;  ///< Its frames are named as in the tables.
  CameraList cameras{{}};
  ReprojectionFigures residuals;
  std::vector<ReprojectionFigures> frame_residuals;
  std::optional<EncodedModel> colmap;

  /// The name of the file of one of the `cameras`.
  std::string camera_file(std::size_t camera) const;
};

Declaration declare(ImportPosesJob& job);
ImportPosesResult run(const ImportPosesJob& job, Observer& observer);
/// The tables, the camera files, and any COLMAP model.
void write(const ImportPosesResult& result, const std::filesystem::path& folder,
           Observer& observer);
/// geometry, frames, landmarks and observations.
void write_tables(const ImportPosesResult& result, TableSink& tables);
Summary summarise(const ImportPosesResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
