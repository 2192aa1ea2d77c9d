// Standard error: a job's warnings, and its progress if that is a terminal.
#pragma once

#include <map>
#include <ostream>
#include <set>
#include <string>
#include <vector>

#include "cometnav/jobs/observer.hpp"

#include "program/flags.hpp"

namespace cometnav::cli {

class Console : public jobs::Observer {
 public:
  Console(std::ostream& stream, bool is_terminal) : stream_(stream), is_terminal_(is_terminal) {}

  /// Messages then name these options by their flags.
  void know_keywords(std::set<std::string> keywords) { keywords_ = std::move(keywords); }

  void progress(const std::string& stage, std::size_t done, std::size_t total) override;
  void stage_ended() override { show_bar({}); }
  /// A cause that many frames share is printed for the first few only.
  void warning(const jobs::Warning& warning) override;
  /// A line that stays, above the progress bar.
  void note(const std::string& message) override;
  std::string reworded(std::string message) const override {
    return with_flags(std::move(message), keywords_);
  }

  /// All of them, for the JSON summary.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void show_bar(std::string bar);

  std::ostream& stream_;
  bool is_terminal_;
  std::set<std::string> keywords_;
  std::string bar_;
  std::vector<std::string> warnings_;
  std::map<std::string, int> frames_by_cause_;
};

}  // namespace cometnav::cli
