// The readers of a run file's sections. Each throws an InputError that names the line and the key.
#pragma once

#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/held_run.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/odcore/planning_run.hpp"

namespace cometnav {
inline namespace odcore {

using WeatherByStation = std::map<std::string, std::vector<Weather>>;

/// What the entries under `measurements` draw on, and add to.
struct MeasurementSources {
  const internal::YamlNode& root;
  const ShapeServices& shapes;
  const internal::HeldTables* held;
  OrbitRun& run;
  WeatherByStation weather;
  std::shared_ptr<const ShapeSurface> surface;
};

/// Adds one entry's group to the run.
void read_measurements(const internal::YamlNode& node, MeasurementSources& sources);

void add_weather(const TrackingFile& file, WeatherByStation& weather);
/// For the stations and the targets of the groups. Tracking that is only planned needs no
/// planetary ephemeris and no table of the Earth's orientation.
TrackingModel read_tracking_model(const internal::YamlNode& root, Kernels kernels,
                                  std::span<const MeasurementGroup> groups,
                                  WeatherByStation weather, bool is_planned = false);

Targeting read_targeting(const internal::YamlNode& node);
/// Their measurements begin at `start`, unless they say otherwise.
std::vector<Schedule> read_schedules(const internal::YamlNode& node, const Epoch& start);

/// A `solve_for` or a `consider` section. It may rescale the harmonics of the run's dynamics.
void read_unknowns(const internal::YamlNode& section, Role role, OrbitRun& run);

/// A saved solution, or the same keys in a run file.
Apriori apriori_from(const internal::YamlNode& map);

std::vector<Manoeuvre> read_manoeuvres(const internal::YamlNode& node,
                                       std::vector<std::string>& warnings);
std::vector<OffLoading> read_off_loadings(const internal::YamlNode& node);

inline constexpr std::string_view geocentre_name = "geocentre";

/// The key's number, which must be above zero, times `factor`.
inline double positive_or(const internal::YamlNode& map, std::string_view key, double fallback,
                          double factor = 1) {
  const auto node = map.find(key);
  return node ? factor * node->positive_number() : fallback;
}

}  // namespace odcore
}  // namespace cometnav
