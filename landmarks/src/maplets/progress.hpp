#pragma once

#include <mutex>
#include <string>
#include <utility>

#include "cometnav/landmarks/maplet_build.hpp"

namespace cometnav {
inline namespace landmarks {

/// Counts the steps of one stage of a build, from any thread.
class StageProgress {
 public:
  StageProgress(const MapletJob& job, std::string stage, std::size_t total)
      : job_(job), stage_(std::move(stage)), total_(total) {}

  void step() {
    const std::lock_guard lock(mutex_);
    if (job_.on_progress) job_.on_progress(stage_, ++done_, total_);
  }

 private:
  const MapletJob& job_;
  std::string stage_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::mutex mutex_;
};

}  // namespace landmarks
}  // namespace cometnav
