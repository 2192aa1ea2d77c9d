#pragma once

#include <mutex>
#include <string>
#include <utility>

#include "cometnav/landmarks/maplet_build.hpp"

namespace cometnav {
inline namespace landmarks {

using ProgressCallback = decltype(MapletJob::on_progress);

/// Counts the steps of one stage of a build, from any thread.
class StageProgress {
 public:
  StageProgress(const ProgressCallback& on_progress, std::string stage, std::size_t total)
      : on_progress_(on_progress), stage_(std::move(stage)), total_(total) {}

  void step() {
    const std::lock_guard lock(mutex_);
    if (on_progress_) on_progress_(stage_, ++done_, total_);
  }

 private:
  const ProgressCallback& on_progress_;
  std::string stage_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::mutex mutex_;
};

}  // namespace landmarks
}  // namespace cometnav
