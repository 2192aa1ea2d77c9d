// The options of every job that reads frames.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/imaging/frame.hpp"

namespace cometnav::jobs {

/// Where a frame's camera, time and geometry come from, if not from its own label.
struct FrameReading {
  std::string camera;  ///< A built-in name, or a file.
  std::filesystem::path geometry;
  std::vector<std::filesystem::path> kernel;
  std::string kernel_spacecraft;
  std::string kernel_body;
  std::string kernel_frame;
  std::string kernel_axes;
  std::string kernel_instrument;
  std::string raw;
  /// Frames that are already in memory, by the names under which the job's options list them.
  /// They are taken as they are: the options above do not apply to them.
  std::map<std::filesystem::path, std::shared_ptr<const Frame>> held;
};

struct FrameCleaning {
  std::optional<double> bias_dn;
  std::filesystem::path dark;
  std::filesystem::path flat;
  bool bayer = false;
  bool keep_spikes = false;  ///< Jobs that measure stars always keep them.
  bool keep_smear = false;
};

/// Reads and cleans a frame as the job did, for a report that shows parts of it.
using FrameLoader = std::function<Frame(const std::filesystem::path&)>;

}  // namespace cometnav::jobs
