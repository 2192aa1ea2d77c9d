#include "program/console.hpp"

#include <algorithm>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "program/result.hpp"
#include "report/staging.hpp"

namespace cometnav::cli {
namespace {

constexpr const char* erase_line = "\r\033[K";

}  // namespace

void Console::warn(const std::string& message) {
  say("warning: " + message);
  const std::scoped_lock lock(mutex_);
  warnings_.push_back(report::as_published(message));
}

void Console::warn_of_frame(const std::string& name, const std::string& cause) {
  warn_naming_frame(name + ": " + cause, name);
}

void Console::warn_naming_frame(const std::string& message, const std::string& name) {
  constexpr int most_named = 3;
  const std::size_t named = message.find(name);
  const std::size_t end = named == message.npos ? named : message.find(": ", named + name.size());
  const std::string cause = end == message.npos ? message : message.substr(end + 2);
  // Causes that differ only in their figures are of one kind.
  std::string kind = cause;
  std::erase_if(kind, [](char c) { return internal::is_digit(c) || c == '.' || c == '-'; });
  std::unique_lock lock(mutex_);
  const int frames = ++frames_by_cause_[kind];
  warnings_.push_back(report::as_published(message));
  lock.unlock();
  if (frames <= most_named) say("warning: " + message);
  if (frames == most_named + 1) say("warning: further frames, which --json lists: " + cause);
}

std::vector<std::string> Console::warnings() const {
  const std::scoped_lock lock(mutex_);
  return warnings_;
}

void Console::say(const std::string& line) {
  std::string shown = printable(report::as_published(line));
  std::ranges::replace(shown, '\n', '?');  // or a name could pass for a message of its own
  const std::scoped_lock lock(mutex_);
  stream_ << (bar_.empty() ? "" : erase_line) + shown + '\n' + bar_ << std::flush;
}

void Console::show_bar(std::string bar) {
  if (!is_terminal_) return;
  const std::scoped_lock lock(mutex_);
  bar_ = std::move(bar);
  stream_ << erase_line + bar_ << std::flush;
}

Progress::Progress(Console& console, std::string label, std::size_t total)
    : console_(console), label_(std::move(label)), total_(total) {
  advance(0);
}

Progress::~Progress() {
  console_.show_bar({});
}

void Progress::advance(std::size_t steps) {
  constexpr std::size_t width = 30;
  const std::scoped_lock lock(mutex_);
  done_ = std::min(done_ + steps, total_);
  const std::size_t filled = total_ == 0 ? width : width * done_ / total_;
  console_.show_bar(
      fmt::format("{} [{:<{}}] {}/{}", label_, std::string(filled, '#'), width, done_, total_));
}

}  // namespace cometnav::cli
