// A run that is stated in a run file's terms, but whose tables are in memory.
#pragma once

#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav::internal {

/// What the files of a run's one group of landmarks, and its table of the Sun, would hold.
struct HeldTables {
  std::vector<ImageObservation> images;
  std::vector<Landmark> landmarks;
  Track sun;
};

/// As read_orbit_run, if `file` held the text. Those tables are not opened.
OrbitRun parse_orbit_run(const std::filesystem::path& file, std::string text,
                         const HeldTables& held, const ShapeServices& shapes);

}  // namespace cometnav::internal
