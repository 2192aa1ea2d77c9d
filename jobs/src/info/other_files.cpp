#include <cmath>

#include "cometnav/astro/table.hpp"
#include "cometnav/imaging/catalogue_files.hpp"
#include "cometnav/jobs/summary.hpp"

#include "info/descriptions.hpp"

namespace cometnav::jobs {

Json describe_catalogue(const CatalogueSummary& summary) {
  const auto rounded = [](double magnitude) { return std::round(1000 * magnitude) / 1000; };
  Json json{
      {"kind", "star catalogue"},
      {"format", summary.format},
      {"stars", summary.stars},
      {"with_proper_motion", summary.with_proper_motion},
      {"left_out", summary.left_out},
      {"epoch_yr", summary.epoch_yr},
      {"magnitudes", {rounded(summary.brightest_magnitude), rounded(summary.faintest_magnitude)}}};
  if (!summary.magnitude_column.empty()) json["magnitude_column"] = summary.magnitude_column;
  return json;
}

Json describe_table(const Table& table) {
  return {{"kind", "table"}, {"rows", table.rows()}, {"columns", table.column_names()}};
}

}  // namespace cometnav::jobs
