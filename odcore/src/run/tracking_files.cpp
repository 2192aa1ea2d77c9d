// A run file's tracking measurements: range, Doppler, Delta-DOR and astrometry.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/text.hpp"

#include "run/measurement_entry.hpp"
#include "tracking/links.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

struct TrackingType {
  std::string_view name;
  std::string_view sigma_key;
  double sigma_to_si;
  bool (*holds)(Observable);
};

constexpr TrackingType tracking_types[] = {
    {"range", "sigma_m", 1, is_range},
    {"doppler", "sigma_m_s", 1, is_doppler},
    {"delta_dor", "sigma_ns", 1e-9, [](Observable o) { return o == Observable::delta_dor_s; }},
    {"astrometry", "sigma_arcsec", arcsec_rad,
     [](Observable o) { return o == Observable::direction_rad; }}};

TrackingFile read_astrometry_table(const std::filesystem::path& file) {
  const Table table = Table::read(file);
  const std::size_t time = table.column("time_utc");
  const Table::Quantity ra = table.quantity("ra_deg");
  const Table::Quantity dec = table.quantity("dec_deg");
  const auto station = table.find_column("station");
  const auto sigma = table.find_quantity("sigma_arcsec");
  std::map<std::string, TrackingSeries> by_station;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(table.number(row, dec)) > 90)
      table.reject(row, "expected a dec_deg from -90 to 90");
    if (sigma && table.number(row, *sigma) <= 0) table.reject(row, "expected a sigma above zero");
    const std::string name(station ? table.text(row, *station) : geocentre_name);
    if (name.empty()) table.reject(row, "found no station, expected its name or geocentre");
    by_station.try_emplace(name, TrackingSeries{Observable::direction_rad, name})
        .first->second.points.push_back(
            {table.epoch(row, time, TimeScale::utc), radians(table.number(row, ra)),
             radians(table.number(row, dec)), sigma ? arcsec_rad * table.number(row, *sigma) : 0});
  }
  TrackingFile tracking;
  for (auto& [name, series] : by_station) tracking.series.push_back(std::move(series));
  return tracking;
}

void read_corrections(const YamlNode& node, TrackingOptions& options) {
  options.troposphere = options.ionosphere = options.solar_plasma = false;
  for (const YamlNode& item : node.is_list() ? node.items() : std::vector{node}) {
    const std::string name = internal::lower_case(item.text());
    if (name != "none" && name != "all" && name != "troposphere" && name != "ionosphere" &&
        name != "solar_plasma") {
      item.reject("found " + internal::quoted_excerpt(name) +
                  ", expected all, none, or some of troposphere, ionosphere and solar_plasma");
    }
    options.troposphere |= name == "all" || name == "troposphere";
    options.ionosphere |= name == "all" || name == "ionosphere";
    options.solar_plasma |= name == "all" || name == "solar_plasma";
  }
}

void place_quasar(const YamlNode& entry, TrackingSeries::Quasar& quasar) {
  const auto all = entry.find("quasars");
  const auto node = all ? all->find(quasar.name) : std::nullopt;
  if (node) {
    node->allow_keys({"ra_deg", "dec_deg"});
    quasar.ra_rad = radians((*node)["ra_deg"].number());
    quasar.dec_rad = radians((*node)["dec_deg"].number());
  } else if (!quasar.ra_rad || !quasar.dec_rad) {
    entry.reject(
        fmt::format("expected quasars: {{{}: {{ra_deg: ..., dec_deg: ...}}}}", quasar.name));
  }
}

}  // namespace

void read_tracking_entry(const MeasurementEntry& entry, MeasurementGroup& group) {
  const YamlNode& map = entry.node;
  const std::string type = singular_type_name(map["type"].text());
  const TrackingType& kind = *std::ranges::find(tracking_types, type, &TrackingType::name);
  std::vector<std::string_view> keys{kind.sigma_key,        "target",     "media_corrections",
                                     "least_elevation_deg", "pass_gap_h", "count_s"};
  if (type == "delta_dor") keys.emplace_back("quasars");
  entry.allow_keys(keys);
  std::vector<std::string>& warnings = entry.sources.run.warnings;
  TrackingOptions& options = group.tracking_options;
  options.sigma = positive_or(map, kind.sigma_key, 0, kind.sigma_to_si);
  options.least_elevation_rad = radians(map.number_or("least_elevation_deg", 0));
  options.pass_gap_s = positive_or(map, "pass_gap_h", options.pass_gap_s, hour_s);
  if (const auto node = map.find("media_corrections")) read_corrections(*node, options);

  const YamlNode files = map["file"];
  for (const YamlNode& item : files.is_list() ? files.items() : std::vector{files}) {
    const std::filesystem::path path = item.path();
    TrackingFile file = type == "astrometry" && !is_tracking_file(path)
                            ? read_astrometry_table(path)
                            : read_tracking(path);
    for (const std::string& warning : file.warnings) {
      const std::string text = path.filename().string() + ": " + warning;
      if (std::ranges::count(warnings, text) == 0) warnings.push_back(text);
    }
    add_weather(file, entry.sources.weather);
    for (TrackingSeries& series : file.series) {
      if (!kind.holds(series.observable)) continue;
      if (const auto target = map.find("target")) series.target = target->text();
      if (series.quasar) place_quasar(map, *series.quasar);
      const double count_s = positive_or(map, "count_s", 0);
      group.tracking.push_back(count_s > 0 ? compressed(series, count_s) : std::move(series));
    }
  }
}

// One file may be named twice, for its range and for its Doppler.
void add_weather(const TrackingFile& file, WeatherByStation& weather) {
  for (const auto& [station, records] : file.weather) {
    std::map<Epoch, Weather> by_time;
    for (const Weather& record : weather[station]) by_time.emplace(record.time, record);
    for (const Weather& record : records) by_time.emplace(record.time, record);
    weather[station].clear();
    for (const auto& [time, record] : by_time) weather[station].push_back(record);
  }
}

}  // namespace odcore
}  // namespace cometnav
