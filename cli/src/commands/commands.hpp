#pragma once

#include <vector>

#include "program/command.hpp"

namespace cometnav::cli {

Command completion_command();

/// In the order that --help lists them.
std::vector<Command> all_commands();

}  // namespace cometnav::cli
