#include "commands/commands.hpp"

namespace cometnav::cli {

std::vector<Command> all_commands() {
  return {
      info_command(),
  };
}

}  // namespace cometnav::cli
