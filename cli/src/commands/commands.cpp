#include "commands/commands.hpp"

namespace cometnav::cli {

std::vector<Command> all_commands() {
  return {
      demo_command(),
      info_command(),
      ephemeris_command(),
      sources_command(),
      detect_command(),
      catalog_command(),
      stars_command(),
      fit_camera_command(),
      landmarks_command(),
      maplets_command(),
      thin_maplets_command(),
      export_maplets_command(),
      import_maplets_command(),
      navigate_command(),
      od_command(),
      study_command(),
      convert_command(),
      direction_command(),
      exposure_command(),
      fit_exposure_command(),
      fit_reflectance_command(),
      period_command(),
      gravity_command(),
      lander_descent_command(),
      lander_rebound_command(),
      lander_exclusion_command(),
      lander_attitude_command(),
      lander_contacts_command(),
      changes_command(),
      completion_command(),
  };
}

}  // namespace cometnav::cli
