// A run that is stated in a run file's terms, but whose tables are in memory.
#pragma once

#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav::internal {

/// What the files of a run's one group of landmarks, its table of the Sun and its body would hold.
struct HeldTables {
  std::vector<ImageObservation> images;
  std::vector<Landmark> landmarks;
  Track sun;
  Body body;
};

/// As read_orbit_run, if `file` held the text. Those tables are not opened.
OrbitRun parse_orbit_run(const std::filesystem::path& file, std::string text,
                         const HeldTables& held, const ShapeServices& shapes);

/// Gives an unknown a new role, whatever it had. `keys` is a YAML map, as under its name in a run
/// file's `solve_for`. A parameter of a force or a measurement model takes `sigma`, in SI.
void restate_unknown(OrbitRun& run, const std::string& name, Role role, const std::string& keys);

}  // namespace cometnav::internal
