#include "program/stop_signals.hpp"

#include <csignal>
#include <thread>

namespace cometnav::cli {

void StopSignals::watch() {
  sigset_t stops;
  sigemptyset(&stops);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&stops, number);  // as under nohup
  }
  pthread_sigmask(SIG_BLOCK, &stops, nullptr);
  std::thread([stops, shared = shared_] {
    int number = 0;
    if (sigwait(&stops, &number) != 0) return;
    const std::scoped_lock lock(shared->mutex);
    if (shared->clean_up) shared->clean_up();
    pthread_sigmask(SIG_UNBLOCK, &stops, nullptr);
    static_cast<void>(std::raise(number));
  }).detach();
}

std::unique_lock<std::mutex> StopSignals::hold() const {
  return std::unique_lock(shared_->mutex);
}

void StopSignals::yield_to_a_stop() const {
  const auto lock = hold();
}

void StopSignals::before_stopping(std::function<void()> clean_up) {
  const auto lock = hold();
  shared_->clean_up = std::move(clean_up);
}

}  // namespace cometnav::cli
