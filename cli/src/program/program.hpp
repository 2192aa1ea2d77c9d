#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "program/command.hpp"
#include "program/stop_signals.hpp"

namespace cometnav::cli {

/// Runs the command that `words` name, prints its result or its error, and returns the exit
/// status: 0 done, 1 ran but found no result, 2 bad input or usage.
int run_program(const std::vector<Command>& commands, const std::vector<std::string>& words,
                std::ostream& out, Console& console, StopSignals signals = {});

}  // namespace cometnav::cli
