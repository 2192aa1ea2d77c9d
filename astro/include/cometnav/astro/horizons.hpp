// Vector tables of JPL's Horizons, as its web page, its mail and its API give them: CSV or plain,
// with or without labels, as text or wrapped in JSON. docs/reference/files.md covers tracks.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/astro/ephemeris.hpp"

namespace cometnav {

struct HorizonsVectors {
  /// These four as the header has them; empty where it does not.
  std::string target;
  std::string centre;
  std::string frame;
  std::string units;
  TimeScale time_scale = TimeScale::tdb;
  bool has_velocities = false;  ///< Otherwise they are those of a curve through the positions.
  /// In SI, at rising times. Those in the ecliptic of J2000 are turned to its equator.
  std::vector<TimedState> states;
  /// Why they are not geometric J2000 states from the centre; empty if they are.
  std::string unfit_reason;
};

/// Whether it has the mark with which any table of Horizons starts, vectors or not.
bool has_horizons_signature(const std::filesystem::path& file);

/// Throws InputError.
HorizonsVectors read_horizons_vectors(const std::filesystem::path& file);

/// What read_track makes of one: as of an OEM, the Sun's path if the Sun is its target or its
/// centre, and otherwise a spacecraft's. Throws InputError.
Track read_horizons_track(const std::filesystem::path& file);

}  // namespace cometnav
