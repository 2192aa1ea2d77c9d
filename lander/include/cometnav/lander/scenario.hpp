// What every lander command takes from a scenario file; docs/reference/scenarios.md has the format.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/trajectory.hpp"

namespace cometnav {

struct Interval {
  Epoch start;
  Epoch end;
};

struct Scenario {
  std::filesystem::path file;
  Body body;
  std::optional<Trajectory> orbiter;
  std::optional<Interval> orbiter_span;
  std::optional<Trajectory> sun;

  /// Each throws an InputError that names the file and the key to add.
  const Trajectory& required_orbiter() const;
  const Trajectory& required_sun() const;
};

/// Throws InputError.
Scenario read_scenario(const std::filesystem::path& file);

}  // namespace cometnav
