#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/jobs/sky_options.hpp"

namespace cometnav::jobs {

Options options_of(StarMatching& matching);

/// Opens the catalogue. Throws InputError if none was given.
StarSolver star_solver(const StarMatching& matching, Monitor& monitor);

/// A warning for a pointing that was accepted, and not fitted.
std::optional<std::string> doubt_about(const StarSolution& solution);

/// What the option `observer` says of the camera's place and velocity in the solar system.
class CameraMotion {
 public:
  explicit CameraMotion(const std::string& observer);

  /// Overrides the frame's own state, if the option was given. Warns, once, of a frame that has a
  /// time and is left without a velocity. Safe across threads. Throws InputError for a time that
  /// the table does not cover.
  void supply(Frame& frame, Monitor& monitor) const;

 private:
  bool ignored_ = false;
  std::optional<Trajectory> barycentric_;
  mutable std::atomic_flag warned_;
};

}  // namespace cometnav::jobs
