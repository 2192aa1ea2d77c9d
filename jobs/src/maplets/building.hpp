// What the jobs that build maplets share.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/jobs/summary.hpp"

#include "frames/batch.hpp"
#include "maplets/checkpoint.hpp"

namespace cometnav::jobs {

Options options_of(MapletShaping& shaping);
/// Throws InputError.
MapletOptions maplet_options(const MapletShaping& shaping);
/// The options for reading and cleaning show in the frames' own fingerprint.
Fingerprint fingerprint_of(MapletShaping shaping);

/// Shows the stages of a build, one after another.
class StageBars {
 public:
  explicit StageBars(Monitor& monitor) : monitor_(monitor) {}

  void operator()(std::string_view stage, std::size_t done, std::size_t total);

 private:
  Monitor& monitor_;
  std::optional<Progress> bar_;
  std::string stage_;
  std::size_t done_ = 0;
};

/// Makes a build keep its state in the checkpoint, and start from what that holds. Returns whether
/// it held anything.
template <typename Work>
bool keep_checkpoints(Checkpoint& checkpoint, Monitor& monitor, Work& work) {
  work.scratch_folder = checkpoint.make_folder();
  work.on_checkpoint = [&](const MapletDatabase& database) { checkpoint.save(database, monitor); };
  std::optional<MapletDatabase> unfinished = checkpoint.resume(monitor);
  const bool resumes = unfinished.has_value();
  if (resumes) work.start = std::move(unfinished);
  return resumes;
}

/// Warns of each, and adds those that could not even be read.
void account_for_unused(std::vector<UnusedFrame>& unused,
                        const std::vector<FrameFailure>& unreadable, Monitor& monitor);

/// Adds them to a summary's JSON as `unused`, and returns a line that names them, if there are any.
std::string list_unused(const std::vector<UnusedFrame>& unused, Json& json);

/// The frames of a build, each read once before it starts, to show faults and to know what the
/// build rests on.
struct FrameSurvey {
  std::vector<std::filesystem::path> readable;
  std::vector<FrameFailure> unreadable;
};

/// `view_of` throws for a frame that lacks what the build needs.
FrameSurvey survey_frames(const std::vector<std::filesystem::path>& files,
                          const std::function<View(const Frame&)>& view_of, FrameSource& source,
                          Fingerprint& fingerprint, Monitor& monitor);

}  // namespace cometnav::jobs
