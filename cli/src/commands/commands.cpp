#include "commands/commands.hpp"

namespace cometnav::cli {

std::vector<Command> all_commands() {
  return {
      demo_command(),
      info_command(),
      landmarks_command(),
      period_command(),
  };
}

}  // namespace cometnav::cli
