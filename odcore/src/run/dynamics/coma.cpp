#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/time_column.hpp"

#include "run/dynamics/parts.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {
namespace {

constexpr int highest_coma_degree = 20;

int coma_degree(const YamlNode& map, std::string_view key, int most) {
  return number_within(map, key, 0, most) > 0 ? map[key].integer() : 0;
}

ComaTerm read_coma_term(const YamlNode& node) {
  node.allow_keys(
      {"amplitude", "sun_degree", "degree", "order", "longitude_deg", "period_h", "peak_utc"});
  ComaTerm term{.amplitude = node["amplitude"].number(),
                .sun_degree = coma_degree(node, "sun_degree", highest_coma_degree),
                .degree = coma_degree(node, "degree", highest_coma_degree),
                .longitude_rad = radians(node.number_or("longitude_deg", 0))};
  term.order = coma_degree(node, "order", term.degree);
  if (node.find("period_h") || node.find("peak_utc")) {
    term.period_s = 3600 * node["period_h"].positive_number();
    term.peak = node["peak_utc"].epoch(TimeScale::utc);
  }
  return term;
}

ComaSpecies read_species(const YamlNode& node) {
  ComaSpecies gas{node["production_kg_s"].positive_number(), node["speed_m_s"].positive_number(),
                  number_within(node, "day_night_contrast", 0, 1)};
  for (const YamlNode& term : items_of(node, "terms")) gas.terms.push_back(read_coma_term(term));
  return gas;
}

ComaSeries read_coma_series(const YamlNode& node) {
  node.allow_keys({"table", "speed_m_s", "longest_gap_h"});
  const Table table = Table::read(node["table"].path());
  const auto density = table.find_quantity("density_kg_m3");
  if (density.has_value() == table.find_quantity("ax_m_s2").has_value()) {
    throw InputError(table.file(),
                     "expected either the column density_kg_m3, or ax_m_s2, ay_m_s2 and az_m_s2");
  }
  ComaSeries series{internal::rising_times(table)};
  if (density) series.speed_m_s = node["speed_m_s"].positive_number();
  if (const auto gap = node.find("longest_gap_h"))
    series.longest_gap_s = 3600 * gap->positive_number();
  bool is_all_gaps = true;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (row > 0) is_all_gaps &= series.times[row] - series.times[row - 1] > series.longest_gap_s;
    if (!density) {
      series.accelerations_m_s2.push_back(table.vector(row, "a", "_m_s2"));
      continue;
    }
    const double value = table.number(row, *density);
    if (value < 0)
      table.reject(row, fmt::format("found the density {}, expected 0 or more", value));
    series.densities_kg_m3.push_back(value);
  }
  if (is_all_gaps) {
    node.reject(fmt::format("no two rows of the table are within {} h; raise longest_gap_h",
                            series.longest_gap_s / 3600));
  }
  return series;
}

}  // namespace

void read_coma(const YamlNode& node, Dynamics& dynamics) {
  node.allow_keys(
      {"production_kg_s", "speed_m_s", "day_night_contrast", "terms", "species", "series"});
  const auto series = node.find("series");
  const std::size_t other_keys = (series ? 1 : 0) + (node.find("species") ? 1 : 0);
  if (other_keys == 0 || node.entries().size() > other_keys)
    dynamics.coma.push_back(read_species(node));
  for (const YamlNode& species : items_of(node, "species")) {
    species.allow_keys({"name", "production_kg_s", "speed_m_s", "day_night_contrast", "terms"});
    dynamics.coma.push_back(read_species(species));
  }
  if (series) dynamics.coma_series = read_coma_series(*series);
}

}  // namespace dynamics_file
}  // namespace odcore
}  // namespace cometnav
