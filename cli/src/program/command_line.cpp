// The one file that includes CLI11.
#include "program/command_line.hpp"

#include <algorithm>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::cli {
namespace {

/// CLI11 would split a file name such as [a,b] into a list. No real argument holds a null, so one
/// at the end hides the closing bracket. It also wants the words last first.
std::vector<std::string> guarded_for_cli11(const std::vector<std::string>& words) {
  std::vector<std::string> guarded(words.rbegin(), words.rend());
  for (std::string& word : guarded) {
    if (word.ends_with(']')) word.push_back('\0');
  }
  return guarded;
}

/// Later releases of CLI11 wrap a footer, and a wrapped example cannot be pasted.
void keep_footers_as_written(auto& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); })
    formatter.enable_footer_formatting(false);
}

std::string default_out_folder(std::string name) {
  std::replace(name.begin(), name.end(), ' ', '-');
  return "cometnav-out/" + name;
}

void declare_parameter(const Parameter& parameter, CLI::App& app) {
  const bool is_positional = !parameter.name.starts_with('-');
  if (!is_positional && parameter.value_name.empty()) {
    app.add_flag(parameter.name, parameter.help)->disable_flag_override();
    return;
  }
  CLI::Option* declared = app.add_option(parameter.name, CLI::callback_t{}, parameter.help);
  declared->type_name(parameter.value_name)->required(parameter.is_required);
  if (!parameter.is_repeated) return;
  declared->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args()->take_all();
}

/// The subcommand of that name, made with its family if it has one.
CLI::App* declare_command(const Command& command, CLI::App& root) {
  const std::size_t blank = command.name.find(' ');
  CLI::App* parent = &root;
  const std::string leaf = command.name.substr(blank + 1);
  if (blank != std::string::npos) {
    const std::string family = command.name.substr(0, blank);
    const auto known =
        root.get_subcommands([&](CLI::App* app) { return app->get_name() == family; });
    parent = known.empty() ? root.add_subcommand(family, "Commands:") : known.front();
    parent->description(parent->get_description() + " " + leaf)->require_subcommand(1);
    if (known.empty()) parent->footer("Example:\n  " + command.example);
  }
  CLI::App* app = parent->add_subcommand(leaf, command.summary);
  app->footer("Example:\n  " + command.example);
  for (const Parameter& parameter : all_parameters(command)) declare_parameter(parameter, *app);
  return app;
}

Arguments collect_arguments(const Command& command, const CLI::App& app) {
  Arguments::Values values;
  for (const Parameter& parameter : all_parameters(command)) {
    std::vector<std::string> given = app.get_option(parameter.name)->results();
    for (std::string& word : given) std::erase(word, '\0');
    if (std::find(given.begin(), given.end(), "") != given.end()) {
      throw InputError(parameter.name + ": the value is empty");
    }
    values[parameter.name] = std::move(given);
  }
  return Arguments(std::move(values), default_out_folder(command.name));
}

/// CLI11 reports what is missing before what it did not recognise, though a slip is the likelier.
std::string usage_message(const CLI::App& root, const CLI::ParseError& error) {
  const CLI::App* app = &root;
  std::string path = root.get_name();
  while (!app->get_subcommands().empty()) {
    app = app->get_subcommands().front();
    path += " " + app->get_name();
  }
  std::vector<std::string> names;
  for (const CLI::App* inner : app->get_subcommands({})) names.push_back(inner->get_name());
  const std::vector<std::string> extras = root.remaining(true);
  std::string message = error.what();
  if (!names.empty()) {
    message = fmt::format("expected {}a command: {}", extras.empty() ? "" : "first ",
                          fmt::join(names, ", "));
  }
  if (!extras.empty()) {
    const std::string unexpected = "unexpected " + internal::quoted_excerpt(extras.front());
    message = names.empty() ? unexpected : unexpected + "; " + message;
    for (const CLI::Option* known : app->get_options()) names.push_back(known->get_name());
    const std::vector<std::string_view> candidates(names.begin(), names.end());
    if (const auto near = internal::nearest_word(extras.front(), candidates)) {
      message = fmt::format("{}; did you mean {}?", unexpected, *near);
    }
  }
  return fmt::format("{} (see {} --help)", message, path);
}

}  // namespace

std::vector<Parameter> all_parameters(const Command& command) {
  std::vector<Parameter> parameters = command.parameters;
  if (command.writes)
    parameters.push_back(
        {"--out", "DIR", "Write here (default: " + default_out_folder(command.name) + ")"});
  parameters.push_back({"--json", "", "Print one JSON object in place of the text"});
  parameters.push_back({"--threads", "N", "Use at most this many threads (default: one a core)"});
  return parameters;
}

Invocation parse_command_line(const std::vector<Command>& commands,
                              const std::vector<std::string>& words) {
  CLI::App root("Optical navigation near comets and asteroids", "cometnav");
  root.set_version_flag("--version", "cometnav " COMETNAV_VERSION);
  root.require_subcommand(1);
  keep_footers_as_written(*root.get_formatter());
  std::vector<CLI::App*> apps;
  apps.reserve(commands.size());
  for (const Command& command : commands) apps.push_back(declare_command(command, root));
  root.footer(
      "Exit status: 0 done, 1 ran but found no result, 2 bad input or usage.\n"
      "cometnav COMMAND --help gives its options and an example.");
  try {
    root.parse(guarded_for_cli11(words));
  } catch (const CLI::Success& request) {
    std::ostringstream answer;
    root.exit(request, answer, answer);
    return {.answer = answer.str()};
  } catch (const CLI::ParseError& error) {
    throw InputError(usage_message(root, error));
  }
  const auto chosen =
      std::find_if(apps.begin(), apps.end(), [](CLI::App* app) { return app->parsed(); });
  const Command& command = commands.at(chosen - apps.begin());
  return {.command = &command, .arguments = collect_arguments(command, **chosen)};
}

}  // namespace cometnav::cli
