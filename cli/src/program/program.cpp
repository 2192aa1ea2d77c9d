#include "program/program.hpp"

#include <algorithm>
#include <ostream>
#include <set>

#include <tbb/global_control.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/finite_guard.hpp"
#include "cometnav/internal/input_guard.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/result_set.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/threads_option.hpp"
#include "cometnav/jobs/summary.hpp"

#include "program/arguments.hpp"
#include "program/command_line.hpp"
#include "program/console.hpp"

namespace cometnav::cli {
namespace {

constexpr int status_done = 0;
constexpr int status_no_result = 1;
constexpr int status_bad_input = 2;

void print_json(jobs::Json object, const Console& console, std::ostream& out,
                std::string_view subfolder = {}) {
  if (const auto& warnings = console.warnings(); !warnings.empty()) object["warnings"] = warnings;
  // File names need not be UTF-8, but JSON must be.
  out << jobs::as_published(object.dump(2, ' ', false, jobs::Json::error_handler_t::replace),
                            subfolder)
      << '\n';
}

// Of every command, since a message may point to another command's option.
std::set<std::string> keywords_of(const std::vector<Command>& commands) {
  std::set<std::string> keywords;
  for (const Command& command : commands) {
    for (Parameter parameter : all_parameters(command)) {
      if (!parameter.name.starts_with("--")) continue;
      std::ranges::replace(parameter.name, '-', '_');
      keywords.insert(parameter.name.substr(2));
    }
  }
  return keywords;
}

std::vector<jobs::InputFile> files_named_in(const Invocation& invocation) {
  std::vector<jobs::InputFile> files;
  for (const Parameter& parameter : invocation.command->parameters) {
    for (const std::string& word : invocation.arguments.texts(parameter.name))
      files.push_back({word, parameter.is_updated});
  }
  return files;
}

void print_outcome(Outcome outcome, bool as_json, std::string_view subfolder,
                   const Console& console, std::ostream& out) {
  jobs::Json& json = outcome.summary.json;
  std::string& text = outcome.summary.text;
  if (as_json) {
    json["status"] = outcome.no_result_reason.empty() ? "done" : "no_result";
    if (!outcome.no_result_reason.empty()) json["reason"] = outcome.no_result_reason;
    print_json(std::move(json), console, out, subfolder);
  } else {
    if (text.empty()) text = jobs::outline(json);
    out << jobs::printable(jobs::as_published(text, subfolder))
        << (text.empty() || text.ends_with('\n') ? "" : "\n");
  }
  if (!out.flush()) throw InputError("cannot write to standard output");
}

int run_command(const Invocation& invocation, std::ostream& out, Console& console,
                StopSignals& signals) {
  const Command& command = *invocation.command;
  const Arguments& arguments = invocation.arguments;
  std::optional<int> threads;
  jobs::threads_option(threads).set(arguments.texts("--threads"));
  std::optional<tbb::global_control> thread_limit;
  if (threads) thread_limit.emplace(tbb::global_control::max_allowed_parallelism, *threads);

  std::optional<jobs::ResultSet> files;
  if (command.will_write ? command.will_write(arguments) : command.writes) {
    files.emplace(arguments.published_folder(), files_named_in(invocation), command.may_write);
    signals.before_stopping([staging = arguments.out_folder()] {
      std::error_code ignored;
      std::filesystem::remove_all(staging, ignored);
    });
    files->make_folder();
  }
  Outcome outcome = command.run(arguments, console);
  const std::string reason = outcome.no_result_reason;
  jobs::Monitor monitor(console);
  jobs::guard_finite(outcome.summary, monitor);
  const std::string subfolder =
      files ? files->publish(reason.empty(), monitor, [&] { return signals.hold(); }) : "";
  signals.yield_to_a_stop();
  files.reset();
  for (std::error_code ignored; const std::filesystem::path& file : outcome.spent_files)
    std::filesystem::remove(file, ignored);

  print_outcome(std::move(outcome), arguments.has("--json"), subfolder, console, out);
  if (!reason.empty()) console.note("no result: " + reason);
  return reason.empty() ? status_done : status_no_result;
}

}  // namespace

int run_program(const std::vector<Command>& commands, const std::vector<std::string>& words,
                std::ostream& out, Console& console, StopSignals signals) {
  console.know_keywords(keywords_of(commands));
  std::string error;
  try {
    const Invocation invocation = parse_command_line(commands, words);
    if (invocation.command != nullptr) return run_command(invocation, out, console, signals);
    out << invocation.answer;
    return status_done;
  } catch (const InputError& bad_input) {
    error = console.reworded(bad_input.what());
  } catch (const std::filesystem::filesystem_error& failure) {
    error = failure.what();
  } catch (const std::bad_alloc&) {
    error = "out of memory";
  } catch (const std::exception& fault) {
    error = std::string("a fault in cometnav: ") + fault.what();
  }
  signals.yield_to_a_stop();
  console.note("error: " + error);
  // Bad usage leaves no arguments to ask.
  if (std::find(words.begin(), words.end(), "--json") != words.end()) {
    print_json({{"status", "error"}, {"error", error}}, console, out);
  }
  return status_bad_input;
}

}  // namespace cometnav::cli
