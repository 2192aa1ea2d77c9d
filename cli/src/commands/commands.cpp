#include "commands/commands.hpp"

namespace cometnav::cli {

std::vector<Command> all_commands() {
  return {
      demo_command(),     info_command(),         landmarks_command(),
      exposure_command(), fit_exposure_command(), fit_reflectance_command(),
      period_command(),   gravity_command(),
  };
}

}  // namespace cometnav::cli
