// Many frames through one job, a few at a time, with the results taken in the order given.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/internal/monitor.hpp"

namespace cometnav::jobs {

/// The frames that the user means: a folder stands for the frames in it, and a label and its data
/// file count once.
/// With `labels_first`, a folder's browse pictures are left to their labels.
std::vector<std::filesystem::path> list_frames(const std::vector<std::filesystem::path>& given,
                                               bool labels_first);

/// Why a frame gave nothing.
struct FrameFailure {
  std::string name;
  std::string reason;
  bool bad_input = false;
  std::filesystem::path file;  ///< Filled in by for_each_frame.

  /// The reason, after the name unless it has that already.
  std::string message() const;
};

using FrameVerdict = std::optional<FrameFailure>;
using FrameRest = std::function<FrameVerdict()>;

/// `work` runs on many threads, and whatever it throws makes that frame bad input. What it returns
/// runs on one at a time, in the order of `files`. Warns of each failure in a batch, and throws
/// InputError if every frame is bad input.
std::vector<FrameFailure> for_each_frame(
    const std::vector<std::filesystem::path>& files, Monitor& monitor,
    const std::function<FrameRest(const std::filesystem::path&)>& work);

/// For when every frame has failed: a single one speaks for itself.
std::string why_all_failed(const std::vector<FrameFailure>& failures,
                           const std::string& of_a_batch);

using FrameFiles = std::map<std::string, std::filesystem::path>;  ///< By the frame's name.

/// Adds the frame, or fails it if another has its name.
FrameVerdict claim_frame_name(FrameFiles& known, const std::string& name,
                              const std::filesystem::path& file);

}  // namespace cometnav::jobs
