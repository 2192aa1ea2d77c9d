#include "program/program.hpp"

#include <algorithm>
#include <optional>
#include <ostream>

#include <tbb/global_control.h>

#include "cometnav/astro/error.hpp"

#include "program/command_line.hpp"
#include "program/finite_guard.hpp"
#include "program/input_guard.hpp"
#include "program/result_set.hpp"
#include "report/staging.hpp"

namespace cometnav::cli {
namespace {

constexpr int status_done = 0;
constexpr int status_no_result = 1;
constexpr int status_bad_input = 2;

void print_json(Json object, const Console& console, std::ostream& out,
                std::string_view subfolder = {}) {
  if (const auto warnings = console.warnings(); !warnings.empty()) object["warnings"] = warnings;
  // File names need not be UTF-8, but JSON must be.
  out << report::as_published(object.dump(2, ' ', false, Json::error_handler_t::replace), subfolder)
      << '\n';
}

int run_command(const Invocation& invocation, std::ostream& out, Console& console,
                StopSignals& signals) {
  const Arguments& arguments = invocation.arguments;
  std::optional<tbb::global_control> thread_limit;
  if (const auto threads = arguments.integer("--threads", 1, 4096)) {
    thread_limit.emplace(tbb::global_control::max_allowed_parallelism, *threads);
  }
  warn_of_inputs(*invocation.command, arguments, console);
  std::optional<ResultSet> files;
  if (invocation.command->writes) files.emplace(*invocation.command, arguments, signals);
  Result result = invocation.command->run(arguments, console);
  const bool found = result.no_result_reason.empty();
  guard_finite(result, console);
  const std::string subfolder = files ? files->publish(found, console) : "";
  files.reset();
  if (result.once_published) result.once_published();

  if (arguments.has("--json")) {
    result.json["status"] = found ? "done" : "no_result";
    if (!found) result.json["reason"] = result.no_result_reason;
    print_json(std::move(result.json), console, out, subfolder);
  } else {
    const std::string text = result.text.empty() ? outline(result.json) : result.text;
    out << printable(report::as_published(text, subfolder))
        << (text.empty() || text.ends_with('\n') ? "" : "\n");
  }
  if (!out.flush()) throw InputError("cannot write to standard output");
  if (!found) console.say("no result: " + result.no_result_reason);
  return found ? status_done : status_no_result;
}

}  // namespace

int run_program(const std::vector<Command>& commands, const std::vector<std::string>& words,
                std::ostream& out, Console& console, StopSignals signals) {
  std::string error;
  try {
    const Invocation invocation = parse_command_line(commands, words);
    if (invocation.command != nullptr) return run_command(invocation, out, console, signals);
    out << invocation.answer;
    return status_done;
  } catch (const InputError& bad_input) {
    error = bad_input.what();
  } catch (const std::filesystem::filesystem_error& failure) {
    error = failure.what();
  } catch (const std::bad_alloc&) {
    error = "out of memory";
  } catch (const std::exception& fault) {
    error = std::string("a fault in cometnav: ") + fault.what();
  }
  console.say("error: " + error);
  // Bad usage leaves no arguments to ask.
  if (std::find(words.begin(), words.end(), "--json") != words.end()) {
    print_json({{"status", "error"}, {"error", error}}, console, out);
  }
  return status_bad_input;
}

}  // namespace cometnav::cli
