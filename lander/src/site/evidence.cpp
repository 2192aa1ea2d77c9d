#include "site/evidence.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace cometnav {
inline namespace lander {
namespace {

constexpr double most_samples_an_interval = 1e6;

// The ends of all the intervals first, since most facets fail there. A margin that would swallow an
// interval leaves its middle.
std::vector<Epoch> sample_times(const std::vector<Interval>& intervals, double margin_s,
                                double step_s) {
  std::vector<Epoch> ends;
  std::vector<Epoch> inner;
  for (const auto& [start, end] : intervals) {
    const double kept_s = std::max(0.0, end - start - 2 * margin_s);
    const Epoch first = start + (end - start - kept_s) / 2;
    if (kept_s / step_s > most_samples_an_interval) {
      throw InputError(
          fmt::format("a step of {} s cuts an interval into over a million samples", step_s));
    }
    const auto steps = static_cast<int>(std::ceil(kept_s / step_s));
    ends.push_back(first);
    if (steps > 0) ends.push_back(first + kept_s);
    for (int k = 1; k < steps; ++k) inner.push_back(first + kept_s * k / steps);
  }
  ends.insert(ends.end(), inner.begin(), inner.end());
  return ends;
}

}  // namespace

bool Probe::holds_at(const Sky& sky, const Eigen::Vector3d& eye_m) const {
  switch (kind) {
    case Kind::seen:
      return sky.in_sight(eye_m, target_m);
    case Kind::hidden:
      return !sky.in_sight(eye_m, target_m);
    case Kind::linked:
      return sky.antennas_meet(eye_m, target_m) && sky.in_sight(eye_m, target_m);
    case Kind::ranged:
      return std::abs((target_m - eye_m).norm() - range_m) <= tolerance_m;
    case Kind::sets:
    case Kind::rises: {
      const auto is_as_before = [&](const Eigen::Vector3d& at_m) {
        return ((!is_link || sky.antennas_meet(eye_m, at_m)) && sky.in_sight(eye_m, at_m)) ==
               (kind == Kind::sets);
      };
      return !std::all_of(std::ranges::find_if(track_m, is_as_before), track_m.end(), is_as_before);
    }
    case Kind::impossible:
      break;
  }
  return false;
}

std::vector<ExclusionMap::Facet> facets_within(const SiteScenario& scenario, const Mesh& mesh) {
  const SearchArea& area = scenario.search_area;
  std::vector<ExclusionMap::Facet> facets;
  for (std::uint32_t face = 0; face < mesh.faces.size(); ++face) {
    const Eigen::Vector3d centre_m = mesh.face_centre_m(face);
    if ((centre_m - area.centre_m).norm() <= area.radius_m) facets.push_back({face, centre_m});
  }
  if (facets.empty())
    throw InputError(scenario.file, "search_area",
                     "no facet's centre lies within it; expected metres in the body frame");
  return facets;
}

Evidence gather_evidence(const SiteScenario& scenario, const Sky& sky,
                         const ExclusionOptions& options) {
  Evidence evidence;
  const auto add = [&evidence](Layer layer, const Probe& probe) {
    evidence[static_cast<std::size_t>(layer)].push_back(probe);
  };
  const auto suns_m = [&](const std::vector<Interval>& intervals) {
    std::vector<Eigen::Vector3d> positions_m;
    for (const Epoch& time : sample_times(intervals, options.light_margin_s, options.step_s))
      positions_m.push_back(sky.sun_m(time));
    return positions_m;
  };
  using Kind = Probe::Kind;
  for (const auto& sun_m : suns_m(scenario.daylight)) add(Layer::daylight, {Kind::seen, sun_m});
  for (const auto& sun_m : suns_m(scenario.darkness)) add(Layer::darkness, {Kind::hidden, sun_m});
  for (const Panel& panel : scenario.panels) {
    for (const auto& sun_m : suns_m(panel.lit)) {
      add(Layer::panels, {sky.facing(panel, sun_m) > 0 ? Kind::seen : Kind::impossible, sun_m});
    }
    // A dark panel that faces away from the Sun says nothing of the terrain.
    for (const auto& sun_m : suns_m(panel.dark)) {
      if (sky.facing(panel, sun_m) > 0) add(Layer::panels, {Kind::hidden, sun_m});
    }
  }
  for (const Epoch& time :
       sample_times(scenario.link_windows, options.link_margin_s, options.step_s)) {
    add(Layer::radio, {Kind::linked, sky.orbiter_m(time)});
  }
  for (const Ranging& ranging : scenario.ranges) {
    add(Layer::ranging, {Kind::ranged, sky.orbiter_m(ranging.time), ranging.range_m,
                         ranging.tolerance_m + sigmas_in_tolerance * scenario.range_bias_sigma_m});
  }
  for (const HorizonEvent& event : scenario.horizon_events) {
    Probe probe{.kind = event.is_setting() ? Kind::sets : Kind::rises,
                .is_link = !event.is_of_sun()};
    std::vector<Epoch> times = sample_times(
        {{event.time - event.tolerance_s, event.time + event.tolerance_s}}, 0, options.step_s);
    std::ranges::sort(times);
    for (const Epoch& time : times)
      probe.track_m.push_back(probe.is_link ? sky.orbiter_m(time) : sky.sun_m(time));
    add(Layer::horizon, probe);
  }
  return evidence;
}

}  // namespace lander
}  // namespace cometnav
