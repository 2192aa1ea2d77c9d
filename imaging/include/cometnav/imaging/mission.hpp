// The cameras of space missions whose files are known. docs/reference/missions.md lists them, with
// what is read of each and where that comes from.
#pragma once

#include <string_view>
#include <vector>

namespace cometnav {

struct MissionCamera {
  std::string_view name;        ///< Such as "navcam" or "dawn-fc2".
  std::string_view spacecraft;  ///< As SPICE names it.
  int spice_id = 0;             ///< In instrument kernels; zero if it is that of its frame.
  std::string_view spice_frame;
  /// The axes of that frame along growing `sample` and along the boresight, if they are known.
  std::string_view spice_axes;
  /// Whether navcam_response, and ESA's table of exposures, are this camera's.
  bool has_navcam_response = false;
};

/// These pointers hold for the life of the program.
std::vector<const MissionCamera*> mission_cameras();
/// In any letter case. Null for an unknown name.
const MissionCamera* find_mission_camera(std::string_view name);

}  // namespace cometnav
