#pragma once

#include <functional>
#include <memory>
#include <mutex>

namespace cometnav::cli {

/// What SIGINT, SIGTERM and SIGHUP wait for and do before they end the process.
class StopSignals {
 public:
  /// Hands them to a thread of their own. Call it once, before any other thread starts.
  void watch();

  /// They wait while the lock is held.
  [[nodiscard]] std::unique_lock<std::mutex> hold() const;
  void before_stopping(std::function<void()> clean_up);
  /// Never returns once a signal's clean-up has begun. That takes the run's files from under it, so
  /// whatever the run would then report is false.
  void yield_to_a_stop() const;

 private:
  struct Shared {
    std::mutex mutex;
    std::function<void()> clean_up;
  };
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace cometnav::cli
