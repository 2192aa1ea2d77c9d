#include "cometnav/odcore/propagation.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/significant.hpp"

#include "planning/events.hpp"
#include "planning/planned_run.hpp"

namespace cometnav {
namespace {

void add_sigmas_of_events(Propagation& propagation) {
  bool has_warned = false;
  for (OrbitEvent& event : propagation.events) {
    const Eigen::Vector3d up = event.state.position_m.normalized();
    const OrbitPoint& point = point_at(propagation.orbit, event.time);
    event.distance_sigma_m =
        std::sqrt(std::max(0.0, up.dot(point.covariance.topLeftCorner<3, 3>() * up)));
    if (has_warned || event.kind != OrbitEvent::Kind::closest_approach || !event.height_m ||
        *event.height_m > 3 * event.distance_sigma_m) {
      continue;
    }
    has_warned = true;
    propagation.orbit.warnings.push_back(
        fmt::format("at {} UTC the height is {} +- {} m, so an impact cannot be ruled out",
                    event.time.iso(TimeScale::utc, 0), internal::significant(*event.height_m, 3),
                    internal::significant(event.distance_sigma_m, 2)));
  }
}

}  // namespace

Epoch start_of(const OrbitRun& run) {
  if (run.initial_state) return run.initial_state->time;
  if (run.apriori && run.apriori->epoch &&
      std::ranges::count(run.apriori->names, "position.x") > 0) {
    return *run.apriori->epoch;
  }
  throw InputError(
      "there is no state to start from: give an initial_state, or a saved solution as apriori");
}

Propagation propagate_orbit(const OrbitRun& run, const Epoch& end, const BodySurface& surface,
                            std::span<const Epoch> times) {
  const Departure from = departure_of(run, end);
  const NominalPath path(from, end, surface);
  require_followed(path);
  Propagation propagation{.events = events_along(path, from, surface), .epoch = from.epoch};

  std::vector<Epoch> output_times(times.begin(), times.end());
  for (const OrbitEvent& event : propagation.events) output_times.push_back(event.time);
  OrbitRun bare = run;
  bare.measurements.clear();
  propagation.orbit = analyse_linearly(std::move(bare), path.end(), output_times).orbit;
  if (!propagation.orbit.found()) return propagation;

  propagation.has_covariance = !propagation.orbit.trajectory.front().covariance.isZero(0);
  add_sigmas_of_events(propagation);
  if (path.ending() == NominalPath::Ending::impact) {
    propagation.orbit.warnings.push_back(
        fmt::format("the trajectory meets the surface at {} UTC, and is not followed further",
                    path.end().iso(TimeScale::utc, 0)));
  }
  return propagation;
}

}  // namespace cometnav
