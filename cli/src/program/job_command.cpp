#include "program/job_command.hpp"

#include <set>

#include "program/flags.hpp"

namespace cometnav::cli {

Parameter parameter_of(const jobs::Option& option) {
  return {option.label().empty() ? flag_of(option.name()) : option.label(),
          option.unit(),
          option.help(),
          option.is_required(),
          option.is_list(),
          option.is_updated()};
}

Command declared_command(const jobs::Declaration& declared, std::string example) {
  Command command{.name = declared.name,
                  .summary = declared.summary,
                  .example = std::move(example),
                  .may_write = declared.may_write};
  std::set<std::string> keywords{"out"};
  for (const jobs::Option& option : declared.options) keywords.insert(option.name());
  for (const jobs::Option& option : declared.options) {
    Parameter& parameter = command.parameters.emplace_back(parameter_of(option));
    parameter.help = with_flags(parameter.help, keywords);
  }
  return command;
}

}  // namespace cometnav::cli
