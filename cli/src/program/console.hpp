// Standard error: warnings, and a progress bar if it is a terminal. Safe across threads.
#pragma once

#include <cstddef>
#include <iosfwd>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace cometnav::cli {

class Console {
 public:
  Console(std::ostream& stream, bool is_terminal) : stream_(stream), is_terminal_(is_terminal) {}

  /// Printed at once, and kept for the JSON summary.
  void warn(const std::string& message);
  /// The same cause is printed for the first few frames only. All are kept.
  void warn_of_frame(const std::string& name, const std::string& cause);
  /// The same for a message that names the frame, or its file, before its cause.
  void warn_naming_frame(const std::string& message, const std::string& name);
  std::vector<std::string> warnings() const;

  /// A line that stays, above the progress bar.
  void say(const std::string& line);

 private:
  friend class Progress;
  void show_bar(std::string bar);

  std::ostream& stream_;
  bool is_terminal_;
  mutable std::mutex mutex_;
  std::string bar_;
  std::vector<std::string> warnings_;
  std::map<std::string, int> frames_by_cause_;
};

/// A bar that is shown while the object lives.
class Progress {
 public:
  Progress(Console& console, std::string label, std::size_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void advance(std::size_t steps = 1);

 private:
  Console& console_;
  std::string label_;
  std::size_t total_;
  std::size_t done_ = 0;
  std::mutex mutex_;
};

}  // namespace cometnav::cli
