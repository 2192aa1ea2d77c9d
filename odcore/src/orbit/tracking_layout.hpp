// A run's tracking, laid out for estimation: each point at the time that its signal left the
// target, in its pass, and the parameters of the links.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/odcore/orbit_run.hpp"

#include "orbit/motion.hpp"
#include "orbit/quantity.hpp"
#include "tracking/links.hpp"

namespace cometnav {
inline namespace odcore {

struct TrackedPoint {
  std::uint32_t group = 0;
  std::uint32_t series = 0;
  std::uint32_t point = 0;
  std::uint32_t pass = 0;
  Span at_target;    ///< Of a count; otherwise one time.
  double sigma = 0;  ///< In the unit of its LinkResidual.
};

struct TrackingPass {
  std::uint32_t group = 0;
  std::string station;
  Epoch start;
  std::size_t points = 0;
  bool has_range = false;
  std::optional<ParameterId> bias;
  /// Among Weights::sigma_scales: its own if it is long enough to show its scatter, or its group's.
  std::size_t weighting = 0;
};

struct TrackingStation {
  GroundAntenna antenna;
  /// For each of link_term; fixed where the run does not estimate it.
  std::array<ParameterId, link_term::size> terms{};
};

struct TrackingLayout {
  /// The run must have a tracking model, and outlive this. Throws InputError.
  TrackingLayout(const OrbitRun& given, const TrackingModel& world, const Motion& motion,
                 std::vector<std::string>& warnings);

  void add_parameters(const Span& span, Parameters& parameters);

  const TrackingSeries& series_of(const TrackedPoint& tracked) const {
    return run.measurements[tracked.group].tracking[tracked.series];
  }
  const TrackingPoint& point_of(const TrackedPoint& tracked) const {
    return series_of(tracked).points[tracked.point];
  }
  /// The receiver and the other one.
  std::array<const TrackingStation*, 2> stations_of(const TrackingSeries& series) const;
  RadioLink link_of(const TrackedPoint& tracked) const;

  const OrbitRun& run;
  const TrackingModel& model;
  LightTime light;
  std::map<std::string, TrackingStation> stations;
  std::vector<TrackedPoint> points;
  std::vector<TrackingPass> passes;
  std::optional<ParameterId> phase_centre;  ///< The first of three, if the antenna has axes.
  std::size_t weightings = 0;               ///< The groups, and the passes that have their own.
};

}  // namespace odcore
}  // namespace cometnav
