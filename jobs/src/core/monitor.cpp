#include "cometnav/internal/monitor.hpp"

#include <algorithm>
#include <mutex>

#include "cometnav/jobs/observer.hpp"

namespace cometnav::jobs {

void Monitor::warn_naming_frame(const std::string& message, const std::string& name) {
  const std::scoped_lock lock(mutex_);
  if (!is_hushed_) observer_.warning({warnings_.emplace_back(reworded(message)), name});
}

void Monitor::warn_once(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  if (std::ranges::count(warnings_, reworded(message)) == 0) warn(message);
}

std::vector<std::string> Monitor::warnings() const {
  const std::scoped_lock lock(mutex_);
  return warnings_;
}

void Monitor::note(const std::string& message) {
  const std::scoped_lock lock(mutex_);
  observer_.note(message);
}

std::string Monitor::reworded(std::string message) const {
  const std::scoped_lock lock(mutex_);
  return observer_.reworded(std::move(message));
}

void Monitor::throw_if_cancelled() {
  const std::scoped_lock lock(mutex_);
  if (observer_.cancelled()) throw Cancelled();
}

Progress::Progress(Monitor& monitor, std::string stage, std::size_t total)
    : monitor_(monitor), stage_(std::move(stage)), total_(total) {
  const std::scoped_lock lock(monitor_.mutex_);
  monitor_.observer_.progress(stage_, 0, total_);
}

Progress::~Progress() {
  const std::scoped_lock lock(monitor_.mutex_);
  monitor_.observer_.stage_ended();
}

void Progress::advance(std::size_t steps) {
  const std::scoped_lock lock(monitor_.mutex_);
  done_ = std::min(done_ + steps, total_);
  monitor_.observer_.progress(stage_, done_, total_);
  monitor_.throw_if_cancelled();
}

}  // namespace cometnav::jobs
