#include "tracking/signals.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <erfa.h>
#include <erfam.h>

#include "cometnav/astro/earth_orientation.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

constexpr const char* tracked_name = "ROSETTA";
constexpr double range_noise_m = 0.6;
constexpr double range_bias_m = 5;

TrackingModel true_world(const std::filesystem::path& run_file, const TrueFlight& flight,
                         const Trajectory& comet, Random& random) {
  const internal::YamlNode root = internal::YamlNode::read(run_file);
  const Kernels kernels(std::vector{root["kernels"].items().at(0).path()});
  const Eigen::Vector3d turn_rad =
      random.normal_vector().cwiseProduct(Eigen::Vector3d(3e-8, 3e-8, 7.5e-4 * 7.29e-5));
  const Trajectory sun = kernels.trajectory("SUN", "0");
  TrackingModel world{
      .earth = kernels.trajectory("EARTH", "0"),
      .sun = sun,
      .moon = kernels.trajectory("MOON", "EARTH"),
      .earth_rotation = BodyRotation([told = read_earth_rotation(root["earth_orientation"].path()),
                                      turn = internal::rotation_by(turn_rad)](const Epoch& time) {
        BodyRotation::State state = told.at(time);
        state.body_from_j2000 = turn * state.body_from_j2000;
        return state;
      }),
      .transponder_delay_s =
          root["radio"]["transponder_delay_s"].number() + 1e-8 * random.normal()};
  for (const auto& [name, station] : root["stations"].entries()) {
    Eigen::Vector3d place_m;
    eraGd2gc(ERFA_GRS80, radians(station["longitude_deg"].number()),
             radians(station["latitude_deg"].number()), station["height_m"].number(),
             place_m.data());
    world.stations.emplace(name, Trajectory::fixed_at(place_m + 0.1 * random.normal_vector()));
  }
  world.targets.emplace(tracked_name, Trajectory([sun, comet, flight](const Epoch& time) {
                          // The light time's first step asks for the time of reception, which may
                          // be past the end.
                          Trajectory::State sum =
                              flight.spacecraft->at(std::clamp(time, flight.start, flight.end));
                          for (const Trajectory::State& part : {comet.at(time), sun.at(time)}) {
                            sum.position_m += part.position_m;
                            sum.velocity_m_s += part.velocity_m_s;
                          }
                          return sum;
                        }));
  return world;
}

// Measurements of zero leave the computed values, negated, as their residuals.
std::vector<Residual> computed_for(std::vector<TrackingSeries> series, const TrackingModel& world,
                                   Random& random) {
  OrbitRun run{.tracking = world};
  run.measurements.push_back(
      {.tracking = std::move(series),
       .tracking_options = {.sigma = 1, .least_elevation_rad = radians(12)}});
  run.unknowns.wet_troposphere.apriori = {0.04 * random.normal()};
  run.unknowns.dry_troposphere.apriori = {0.01 * random.normal()};
  run.unknowns.solar_plasma.apriori = {0.5 * random.normal()};
  return determine_orbit(run).residuals;
}

// For each count, the station that tracks, if any. They take precedence in turn, day by day.
std::map<Epoch, std::uint32_t> schedule(const std::vector<Residual>& visible, std::size_t stations,
                                        const TrackingPlan& plan, const Epoch& start) {
  std::map<Epoch, std::uint32_t> chosen;
  for (const Residual& each : visible) {
    if (each.type != Residual::Type::doppler) continue;
    const auto day = static_cast<std::size_t>((each.time - start) / day_s);
    const auto station = static_cast<std::uint32_t>(each.measurement / 2);
    std::uint32_t& first = chosen.try_emplace(each.time, station).first->second;
    if ((station + day) % stations < (first + day) % stations) first = station;
  }
  const double share = plan.doppler_points / static_cast<double>(chosen.size());
  std::erase_if(chosen, [&](const auto& entry) {
    return std::fmod((entry.first - start) / (0.9 * day_s), 1) > share;
  });
  return chosen;
}

}  // namespace

TrackingFile simulate_tracking(const std::filesystem::path& run_file, const TrackingPlan& plan,
                               const TrueFlight& flight, const Trajectory& comet,
                               std::uint64_t seed) {
  Random random(seed);
  const TrackingModel world = true_world(run_file, flight, comet, random);
  TrackingFile file;  // Doppler and then range, for each station
  for (const auto& [name, place] : world.stations) {
    file.series.push_back({Observable::range_rate_m_s, name, name, tracked_name, plan.count_s});
    file.series.push_back({Observable::round_trip_s, name, name, tracked_name});
  }
  std::vector<TrackingSeries> candidates = file.series;
  constexpr double first_s = 3600;  // longer than the light time
  const auto counts = static_cast<int>((plan.span_s - first_s) / plan.count_s);
  const double ranges_a_count = plan.range_points / plan.doppler_points;
  for (int k = 0; k < counts; ++k) {
    const bool with_range = std::floor((k + 1) * ranges_a_count) > std::floor(k * ranges_a_count);
    for (TrackingSeries& series : candidates) {
      if (series.count_s > 0 || with_range)
        series.points.push_back({flight.start + (first_s + k * plan.count_s)});
    }
  }
  const std::vector<Residual> visible = computed_for(std::move(candidates), world, random);
  const auto chosen = schedule(visible, world.stations.size(), plan, flight.start);

  // Each pass has a bias and a level of noise of its own.
  struct PassErrors {
    Epoch last;
    double bias_m = 0;
    double noise = 1;
  };
  std::vector<PassErrors> passes(file.series.size());
  for (const Residual& each : visible) {
    const auto slot = chosen.find(each.time);
    if (slot == chosen.end() || slot->second != each.measurement / 2) continue;
    PassErrors& pass = passes[each.measurement];
    if (each.time - pass.last > TrackingOptions().pass_gap_s)
      pass = {{}, range_bias_m * random.normal(), random.uniform(0.7, 1.3)};
    pass.last = each.time;
    const double noise = pass.noise * random.normal();
    file.series[each.measurement].points.push_back(
        {each.time,
         each.type == Residual::Type::doppler
             ? plan.doppler_sigma_m_s * noise - each.value
             : 2 * (range_noise_m * noise + pass.bias_m - each.value) / speed_of_light_m_s});
  }
  std::erase_if(file.series, [](const TrackingSeries& series) { return series.points.empty(); });
  return file;
}

}  // namespace datasets
}  // namespace cometnav
