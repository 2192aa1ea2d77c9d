// A job's side of its observer. Safe across threads.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "cometnav/jobs/observer.hpp"

namespace cometnav::jobs {

class Monitor {
 public:
  /// The observer must outlive it.
  explicit Monitor(Observer& observer) : observer_(observer) {}

  void warn(const std::string& message) { warn_naming_frame(message, {}); }
  void warn_of_frame(const std::string& name, const std::string& cause) {
    warn_naming_frame(name + ": " + cause, name);
  }
  /// For a message that names the frame, or its file, before its cause.
  void warn_naming_frame(const std::string& message, const std::string& name);
  /// Unless it has been said.
  void warn_once(const std::string& message);
  std::vector<std::string> warnings() const;

  void note(const std::string& message);
  /// For any other message that a result keeps.
  std::string reworded(std::string message) const;
  void throw_if_cancelled();

  /// While it lives, warnings are dropped: for work that is done again.
  class Hush {
   public:
    explicit Hush(Monitor& monitor) : monitor_(monitor) { monitor_.is_hushed_ = true; }
    Hush(const Hush&) = delete;
    Hush& operator=(const Hush&) = delete;
    ~Hush() { monitor_.is_hushed_ = false; }

   private:
    Monitor& monitor_;
  };

 private:
  friend class Progress;

  Observer& observer_;
  mutable std::recursive_mutex mutex_;
  std::vector<std::string> warnings_;
  bool is_hushed_ = false;
};

/// A stage of the work, which lasts while the object lives.
class Progress {
 public:
  Progress(Monitor& monitor, std::string stage, std::size_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Throws Cancelled if the observer asks for that.
  void advance(std::size_t steps = 1);

 private:
  Monitor& monitor_;
  std::string stage_;
  std::size_t total_;
  std::size_t done_ = 0;
};

}  // namespace cometnav::jobs
