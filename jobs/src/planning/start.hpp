// What propagate, target and covariance do first: read the run, and the body's surface.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/propagate.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/planning_run.hpp"

namespace cometnav::jobs {

Options options_of(PlanningStart& start, std::string run_help, std::string predict_help);

struct StartedPlan : PlanningRun {
  std::optional<Terrain> terrain;
  BodySurface surface;

  /// Where the trajectory ends, for a job whose own last time is `last`. Nothing if none is stated.
  std::optional<Epoch> end_after(const Epoch& last) const;
};

/// Warns of each of the sections `targeting` and `schedules` that is there and is not `used`.
StartedPlan start_plan(const PlanningStart& start, std::string_view used, Monitor& monitor);

/// Calls `work`, and puts the run file's name before an error that it throws.
template <typename Work>
auto naming_run_file(const PlanningStart& start, const Work& work) try {
  return work();
} catch (const InputError& error) {
  throw InputError(start.run_file, error.what());
}

}  // namespace cometnav::jobs
