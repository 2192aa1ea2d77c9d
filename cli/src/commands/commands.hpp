#pragma once

#include <vector>

#include "program/command.hpp"

namespace cometnav::cli {

Command catalog_command();
Command completion_command();
Command convert_command();
Command demo_command();
Command detect_command();
Command ephemeris_command();
Command exposure_command();
Command fit_camera_command();
Command fit_exposure_command();
Command fit_reflectance_command();
Command gravity_command();
Command info_command();
Command lander_attitude_command();
Command lander_contacts_command();
Command lander_descent_command();
Command lander_exclusion_command();
Command lander_rebound_command();
Command landmarks_command();
Command direction_command();
Command changes_command();
Command maplets_command();
Command thin_maplets_command();
Command export_maplets_command();
Command import_maplets_command();
Command navigate_command();
Command od_command();
Command study_command();
Command period_command();
Command sources_command();
Command stars_command();

/// In the order that --help lists them.
std::vector<Command> all_commands();

}  // namespace cometnav::cli
