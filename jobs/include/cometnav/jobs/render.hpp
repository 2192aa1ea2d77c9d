// The frames that a camera would take; docs/reference/render.md has the method.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/thumbnail.hpp"
#include "cometnav/jobs/work_folder.hpp"
#include "cometnav/landmarks/simulation.hpp"

namespace cometnav::jobs {

struct RenderJob {
  /// Each row of its geometry table is a frame. Without one, each frame to compare is.
  FrameReading reading;
  std::vector<std::filesystem::path> compare;
  /// A trajectory to take the frames from. They still state the table's positions.
  std::filesystem::path truth;

  std::filesystem::path body;
  std::filesystem::path maplets;
  std::filesystem::path catalog;
  std::filesystem::path photometry;
  std::optional<double> absolute_magnitude;
  double slope = HgMagnitude().slope_g;
  std::optional<double> sun_distance_au;

  StatedResponse response;
  std::optional<double> zero_point_mag;
  std::optional<double> target_dn;
  std::optional<double> blur_px;
  std::int64_t seed = 1;
  bool no_noise = false;

  /// The frames go here as they are made. By default it is a temporary folder.
  std::filesystem::path work_folder;
};

struct RenderedFrame {
  std::string name;
  SimulatedFrame simulated;  ///< Without its pixels, which are in its file.
  std::optional<FrameComparison> comparison;
  /// Only some frames of a long run have these.
  Thumbnail picture;
  Thumbnail real_picture;

  std::string file_name() const { return name + ".fits"; }
};

struct RenderResult : JobResult {
  std::vector<RenderedFrame> frames;
  WorkFolder files;
};

Declaration declare(RenderJob& job);
RenderResult run(const RenderJob& job, Observer& observer);
/// A FITS file for each frame, and frames.csv.
void write(const RenderResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const RenderResult& result, TableSink& tables);
Summary summarise(const RenderResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
