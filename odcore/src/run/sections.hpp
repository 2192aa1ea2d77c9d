// The readers of a run file's sections. Each throws an InputError that names the line and the key.
#pragma once

#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/held_run.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav::inline odcore {

using WeatherByStation = std::map<std::string, std::vector<Weather>>;

/// Adds to the run's measurements and landmarks, and to the weather.
void read_measurements(const internal::YamlNode& entry, OrbitRun& run, WeatherByStation& weather,
                       const internal::HeldTables* held);

bool is_tracking_type(std::string_view type);
/// `keys` are those that every entry may have.
void read_tracking_entry(const internal::YamlNode& entry, std::string_view type,
                         std::vector<std::string_view> keys, MeasurementGroup& group,
                         WeatherByStation& weather, std::vector<std::string>& warnings);
void add_weather(const TrackingFile& file, WeatherByStation& weather);
/// For the stations and the targets of the run's measurements.
TrackingModel read_tracking_model(const internal::YamlNode& root, Kernels kernels,
                                  const OrbitRun& run, WeatherByStation weather);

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

}  // namespace cometnav::inline odcore
