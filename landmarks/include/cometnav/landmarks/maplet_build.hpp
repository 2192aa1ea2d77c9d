// Builds maplets from frames, coarse to fine. Each round fits every maplet's heights and albedos to
// the frames that show it, which also tells where each frame has it, and then adjusts landmarks and
// poses together. docs/reference/maplets.md has the method, its accuracy and its limits.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"

namespace cometnav {

struct MapletOptions {
  FinderOptions finder;
  /// Of the finest maplets. If empty, the size of a pixel on the ground in the median frame.
  std::optional<double> cell_m;
  int cells = 48;  ///< Along each side; even.
  /// The least distance between landmarks, as a share of a maplet's width.
  double spacing = 0.7;
  int least_views = 3;  ///< Those within five degrees in both Sun and camera count as one.
  int most_views = 20;  ///< That shape one maplet. It is only tracked in the others.

  /// A view that correlates less with the fitted maplet is left out of its shaping: 0 to 1, usually
  /// 0.5 to 0.85.
  double least_shaping_correlation = 0.7;
  /// The last bundle adjustment drops a sighting whose residual is more sigmas than this: 1 to
  /// 1,000, usually 3 to 10.
  double outlier_sigmas = 5;
  /// A maplet is flagged as changed once this many frames, since the last that showed it, should
  /// have shown it and do not: 1 to 1,000,000, usually 2 to 5.
  int misses_for_change = 2;

  /// Throws InputError.
  void validate() const;
};

struct MapletJob {
  std::vector<std::filesystem::path> frames;
  /// Gives a cleaned frame, or throws. Many threads call it at once.
  std::function<Frame(const std::filesystem::path&)> read;
  BodyRotation rotation;
  /// With neither a shape nor a start, an ellipsoid is carved by the limbs.
  std::optional<Mesh> shape;
  /// A finished database to extend, or a checkpoint to go on from with the same frames and options.
  std::optional<MapletDatabase> start;
  /// Holds the frames' pixels during the build, in a file without a name: 5.4 bytes for each.
  std::filesystem::path scratch_folder = std::filesystem::temp_directory_path();

  /// Never called by two threads at once.
  std::function<void(std::string_view stage, std::size_t done, std::size_t total)> on_progress;
  /// Gets the unfinished database after each round.
  std::function<void(const MapletDatabase&)> on_checkpoint;
};

struct MapletRound {
  double cell_m = 0;
  std::size_t maplets = 0;
  std::size_t sightings = 0;
  double residual_px = 0;  ///< After the adjustment, rms along each axis.
  double motion_px = 0;    ///< How far the adjusted poses moved the landmarks, rms.
};

struct UnusedFrame {
  std::filesystem::path file;
  std::string reason;
  bool bad_input = false;
};

struct MapletBuild {
  MapletDatabase database;
  std::string reason;  ///< Why there are no maplets; empty if there are.
  std::vector<MapletRound> rounds;
  std::vector<UnusedFrame> unused;
  std::size_t added = 0;     ///< New maplets.
  std::size_t reshaped = 0;  ///< Older ones that were fitted again, to more frames.
  std::size_t flagged = 0;   ///< All that later frames no longer show.
};

/// Frames that the start already holds, by name, keep their place in it. Throws InputError.
MapletBuild build_maplets(MapletJob job, const MapletOptions& options = {});

}  // namespace cometnav
