// The options of every command that matches stars.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "cometnav/imaging/star_solver.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// --catalog, --fov-deg, --accept-pointing-px and --observer.
std::vector<Parameter> star_parameters();

/// Opens the catalogue. Throws InputError if none was given.
StarSolver star_solver(const Arguments& arguments, Console& console);

/// A warning for a pointing that was accepted, and not fitted.
std::optional<std::string> doubt_about(const StarSolution& solution);

/// What --observer says of the camera's place and velocity in the solar system.
class ObserverOption {
 public:
  explicit ObserverOption(const Arguments& arguments);

  /// Overrides the frame's own state, if the option was given. Warns, once, of a frame that has a
  /// time and is left without a velocity. Safe across threads. Throws InputError for a time that
  /// the table does not cover.
  void supply_observer(Frame& frame, Console& console) const;

 private:
  bool ignored_ = false;
  std::optional<Trajectory> barycentric_;
  mutable std::atomic_flag warned_;
};

}  // namespace cometnav::cli
