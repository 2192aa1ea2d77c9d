#include "planning/events.hpp"

#include <algorithm>
#include <array>

#include "planning/ground.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// Of the speed. On a circle, the radial speed is rounding error of either sign.
constexpr double least_radial_share = 1e-8;

bool is_eclipsed(const BodySurface& surface, const PathSample& sample) {
  const DynamicState& state = sample.state;
  const Eigen::Vector3d to_sun = -(state.comet_position_m + state.position_m).normalized();
  return distance_to_ground_m(surface, sample.in_body_m(), state.body_from_j2000 * to_sun)
      .has_value();
}

void add_apsides(std::span<const PathSample> samples, std::vector<OrbitEvent>& events) {
  const PathSample* last_clear = nullptr;
  for (const PathSample& sample : samples) {
    const double radial_m_s = radial_speed_m_s(sample);
    if (!(std::abs(radial_m_s) > least_radial_share * sample.state.velocity_m_s.norm())) continue;
    if (last_clear != nullptr && radial_m_s * radial_speed_m_s(*last_clear) < 0) {
      const PathSample turn = first_where(
          *std::prev(&sample), sample,
          [&](const PathSample& trial) { return radial_m_s * radial_speed_m_s(trial) > 0; });
      events.push_back(
          {radial_m_s > 0 ? OrbitEvent::Kind::closest_approach : OrbitEvent::Kind::farthest_point,
           turn.time, turn.state});
    }
    last_clear = &sample;
  }
}

void add_eclipses(std::span<const PathSample> samples, const BodySurface& surface,
                  std::vector<OrbitEvent>& events) {
  bool is_dark = is_eclipsed(surface, samples.front());
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const auto differs = [&](const PathSample& trial) {
      return is_eclipsed(surface, trial) != is_dark;
    };
    if (!differs(samples[k])) continue;
    const PathSample edge = first_where(samples[k - 1], samples[k], differs);
    is_dark = !is_dark;
    events.push_back({is_dark ? OrbitEvent::Kind::eclipse_entry : OrbitEvent::Kind::eclipse_exit,
                      edge.time, edge.state});
  }
}

}  // namespace

std::vector<OrbitEvent> events_along(const NominalPath& path, const Departure& from,
                                     const BodySurface& surface) {
  std::vector<OrbitEvent> events;
  const std::span<const PathSample> samples = path.samples();
  for (const Kick& kick : from.kicks) {
    if (kick.time >= samples.front().time && kick.time < samples.back().time)
      events.push_back(
          {OrbitEvent::Kind::manoeuvre, kick.time, path.at(kick.time).state, kick.name});
  }
  add_apsides(samples, events);
  if (from.dynamics.sun && surface.radius_m > 0) {
    // The sample of an impact lies just under the ground.
    const bool ends_below = path.ending() == NominalPath::Ending::impact;
    const std::size_t first = ends_below && path.end() < from.epoch ? 1 : 0;
    add_eclipses(samples.subspan(first, samples.size() - (ends_below ? 1 : 0)), surface, events);
  }
  for (OrbitEvent& event : events) {
    if (surface.radius_m == 0) break;
    event.height_m =
        clearance_at(surface, event.state.body_from_j2000 * event.state.position_m).height_m;
  }
  if (path.ending() == NominalPath::Ending::impact)
    events.push_back({OrbitEvent::Kind::impact, path.end(), path.at(path.end()).state, "", 0.0});
  std::ranges::stable_sort(events, {}, &OrbitEvent::time);
  return events;
}

}  // namespace odcore

std::string_view name_of(OrbitEvent::Kind kind) {
  return std::array{"closest_approach", "farthest_point", "eclipse_entry",
                    "eclipse_exit",     "manoeuvre",      "impact"}
      .at(static_cast<std::size_t>(kind));
}

}  // namespace cometnav
