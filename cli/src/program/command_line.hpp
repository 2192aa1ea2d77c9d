#pragma once

#include <string>
#include <vector>

#include "program/command.hpp"

namespace cometnav::cli {

struct Invocation {
  const Command* command = nullptr;  ///< Null if the user asked for help or the version,
  std::string answer;                ///< which is then here.
  Arguments arguments;
};

/// Its own, and those that commands share.
std::vector<Parameter> all_parameters(const Command& command);

/// `words` follow the program's name. Throws InputError for bad usage.
Invocation parse_command_line(const std::vector<Command>& commands,
                              const std::vector<std::string>& words);

}  // namespace cometnav::cli
