#include "cometnav/odcore/covariance_analysis.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/odcore/altimeter.hpp"

#include "planning/ground.hpp"
#include "planning/planned_run.hpp"

namespace cometnav {

CovarianceForecast forecast_covariance(const OrbitRun& run, const Epoch& end,
                                       std::span<const Epoch> times) {
  if (run.measurements.empty()) throw InputError("there are no measurements");
  return analyse_linearly(run, std::max(end, start_of(run)), times);
}

MeasurementGroup expected_measurements(const PlannedSeries& series,
                                       std::span<const DynamicState> states,
                                       const BodySurface& surface) {
  MeasurementGroup group{.name = series.name};
  std::vector<AltimeterObservation> shots;
  for (std::size_t k = 0; k < series.times.size(); ++k) {
    const Epoch& time = series.times[k];
    const DynamicState& state = states[k];
    const Eigen::Vector3d down = -state.position_m.normalized();
    if (series.kind == PlannedSeries::Kind::position) {
      group.positions.push_back({time, state.position_m, Eigen::Vector3d::Constant(series.sigma)});
    } else if (series.kind == PlannedSeries::Kind::direction) {
      group.directions.push_back({time, std::atan2(down.y(), down.x()), std::asin(down.z()),
                                  series.sigma * series.sigma * Eigen::Matrix2d::Identity(), true});
    } else if (const auto range_m =
                   distance_to_ground_m(surface, state.body_from_j2000 * state.position_m,
                                        state.body_from_j2000 * down)) {
      shots.push_back({time, *range_m, series.sigma, down});
    }
  }
  if (series.kind != PlannedSeries::Kind::altimeter) return group;
  if (!surface.shape) throw InputError("an altimeter needs the body's shape and rotation");
  group.model = make_altimeter_model(std::move(shots), surface.shape);
  return group;
}

std::vector<DynamicState> nominal_states(const OrbitRun& run, std::span<const Epoch> times,
                                         const BodySurface& surface) {
  if (times.empty()) return {};
  const auto [first, last] = std::ranges::minmax(times);
  const Departure from = departure_of(run, last);
  if (first < from.epoch - 1e-3) {
    throw InputError(fmt::format("a measurement is planned at {} UTC, before the start at {} UTC",
                                 first.iso(TimeScale::utc), from.epoch.iso(TimeScale::utc)));
  }
  const NominalPath path(from, last, surface);
  require_followed(path);
  if (path.ending() == NominalPath::Ending::impact) {
    throw InputError(fmt::format("the trajectory meets the surface at {} UTC, before its end",
                                 path.end().iso(TimeScale::utc, 0)));
  }
  std::vector<DynamicState> states;
  for (const Epoch& time : times) states.push_back(path.at(time).state);
  return states;
}

}  // namespace cometnav
