// What every lander command takes from a scenario file; docs/reference/scenarios.md has the format.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/trajectory.hpp"

namespace cometnav {

struct Interval {
  Epoch start;
  Epoch end;
};

/// Evidence may be soft, with a sigma. Where a hard limit is needed, it is this many of them.
inline constexpr double sigmas_in_tolerance = 3;

struct Scenario {
  std::filesystem::path file;
  Body body;
  std::optional<Trajectory> orbiter;
  std::optional<Interval> orbiter_span;
  std::optional<Trajectory> sun;
  /// The rms slope of the ground that the mesh lacks.
  double roughness = 0.4;
  std::vector<std::string> sections;  ///< That its file has, in lower case.

  /// Each throws an InputError that names the file and the key to add.
  const Trajectory& required_orbiter() const;
  const Trajectory& required_sun() const;
};

/// Throws InputError.
Scenario read_scenario(const std::filesystem::path& file);

}  // namespace cometnav
