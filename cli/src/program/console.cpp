#include "program/console.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::cli {
namespace {

constexpr const char* erase_line = "\r\033[K";

}  // namespace

void Console::progress(const std::string& stage, std::size_t done, std::size_t total) {
  constexpr std::size_t width = 30;
  const std::size_t filled = total == 0 ? width : width * done / total;
  show_bar(fmt::format("{} [{:<{}}] {}/{}", stage, std::string(filled, '#'), width, done, total));
}

void Console::warning(const jobs::Warning& warning) {
  constexpr int most_named = 3;
  const auto& [message, name] = warning;
  warnings_.push_back(jobs::as_published(message));
  if (name.empty()) return note("warning: " + message);
  const std::size_t named = message.find(name);
  const std::size_t end = named == message.npos ? named : message.find(": ", named + name.size());
  const std::string cause = end == message.npos ? message : message.substr(end + 2);
  // Causes that differ only in their figures are of one kind.
  std::string kind = cause;
  std::erase_if(kind, [](char c) { return internal::is_digit(c) || c == '.' || c == '-'; });
  const int frames = ++frames_by_cause_[kind];
  if (frames <= most_named) note("warning: " + message);
  if (frames == most_named + 1) note("warning: further frames, which --json lists: " + cause);
}

void Console::note(const std::string& message) {
  std::string shown = jobs::printable(jobs::as_published(message));
  std::ranges::replace(shown, '\n', '?');  // or a name could pass for a message of its own
  stream_ << (bar_.empty() ? "" : erase_line) + shown + '\n' + bar_ << std::flush;
}

void Console::show_bar(std::string bar) {
  if (!is_terminal_) return;
  bar_ = std::move(bar);
  stream_ << erase_line + bar_ << std::flush;
}

}  // namespace cometnav::cli
