// The options of every job that finds sources, and of those that match stars.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "cometnav/imaging/source_finder.hpp"
#include "cometnav/jobs/frame_options.hpp"

namespace cometnav::jobs {

/// SourceOptions says more of each.
struct SourceFinding {
  double threshold_sigmas = SourceOptions().threshold_sigmas;
  bool no_smoothing = false;
  int background_cell_px = SourceOptions().background_cell_px;
  bool keep_blends = false;
  std::string centroid = "gaussian-2d";
  bool centre_on_core = false;
  std::optional<double> aperture_px;
  std::optional<double> gain_e_per_dn;
  std::optional<int> min_pixels;
  std::optional<int> max_pixels;
  double min_width_px = SourceOptions().min_width_px;
  std::optional<double> max_stretch;
  std::optional<double> min_signal_dn;
  bool drop_saturated = false;
};

/// How frames of the sky are read, cleaned and searched.
struct SkyReading {
  FrameReading reading;
  FrameCleaning cleaning;
  SourceFinding sources;
};

struct StarMatching {
  std::filesystem::path catalog;
  std::optional<double> fov_deg;
  std::optional<double> accept_pointing_px;
  std::string observer;  ///< "earth", "none" or a table of states; by default each frame's own.
};

}  // namespace cometnav::jobs
