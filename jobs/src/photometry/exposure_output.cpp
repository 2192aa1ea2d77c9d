#include <cmath>
#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/exposure_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/exposure.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/photometry/exposure.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

void write_plan_table(std::ostream& out, std::span<const PlannedRow> rows) {
  out << "# cometnav exposures version 1\n"
         "time_utc,method,regime,limit,exposure_s,wanted_s,peak_dn,smear_px,phase_deg,sun_distance_"
         "au,"
         "range_m,size_px,model_s,table_s,rendered_s,magnitude,limiting_magnitude,"
         "bracket_1_s,bracket_2_s,bracket_3_s,bracket_4_s,bracket_5_s\n";
  for (const PlannedRow& row : rows) {
    const ExposurePlan& plan = row.plan;
    out << fmt::format("{},{},{},{}", time_or_blank(row), row.method, name_of(plan.regime),
                       name_of(plan.limit));
    for (const double value :
         {plan.exposure_s, plan.wanted_s, plan.peak_dn, plan.smear_px, degrees(row.scene.phase_rad),
          row.scene.sun_distance_m / astronomical_unit_m, row.scene.range_m.value_or(NAN),
          plan.size_px.value_or(NAN), row.model_s, row.table_s, row.rendered_s,
          plan.magnitude.value_or(NAN), row.limiting_magnitude}) {
      out << ',' << number_or_blank(value);
    }
    for (int k = 0; k < 5; ++k) out << ',' << number_or_blank(bracket_or_nan(row, k));
    out << '\n';
  }
}

Json json_of_plan(const PlannedRow& row) {
  const ExposurePlan& plan = row.plan;
  Json json{{"exposure_s", plan.exposure_s},  {"method", row.method},
            {"regime", name_of(plan.regime)}, {"wanted_s", plan.wanted_s},
            {"limit", name_of(plan.limit)},   {"peak_dn", plan.peak_dn},
            {"smear_px", plan.smear_px},      {"phase_deg", degrees(row.scene.phase_rad)}};
  for (const auto& [key, value] : {std::pair{"model_s", row.model_s},
                                   {"table_s", row.table_s},
                                   {"rendered_s", row.rendered_s},
                                   {"size_px", plan.size_px.value_or(NAN)},
                                   {"magnitude", plan.magnitude.value_or(NAN)},
                                   {"limiting_magnitude", row.limiting_magnitude}}) {
    if (std::isfinite(value)) json[key] = value;
  }
  if (plan.bracket_s) json["bracket_s"] = *plan.bracket_s;
  return json;
}

std::string line_of_plan(const PlannedRow& row) {
  const ExposurePlan& plan = row.plan;
  std::string line =
      fmt::format("{} s for {:.0f} DN ({}", internal::significant(plan.exposure_s, 3), plan.peak_dn,
                  row.method);
  if (plan.bracket_s) {
    line += fmt::format("; V = {:.1f}; bracket {:.3g} s", *plan.magnitude,
                        fmt::join(*plan.bracket_s, ", "));
    if (std::isfinite(row.limiting_magnitude))
      line += fmt::format("; limiting V = {:.1f}", row.limiting_magnitude);
  }
  if (row.method != "model" && std::isfinite(row.model_s))
    line += fmt::format("; model {} s", internal::significant(row.model_s, 3));
  if (row.method != "table" && std::isfinite(row.table_s))
    line += fmt::format("; ESA's table {} s", internal::significant(row.table_s, 3));
  if (plan.smear_px > 0)
    line += fmt::format("; smear {} px", internal::significant(plan.smear_px, 2));
  return line + ")";
}

}  // namespace

void write_tables(const ExposureResult& result, TableSink& tables) {
  write_plan_table(tables.open("exposures"), result.rows);
}

void write(const ExposureResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const ExposureResult& result, const std::filesystem::path& folder) {
  const std::vector<PlannedRow>& rows = result.rows;
  if (!result.is_of_table) return {json_of_plan(rows.front()), line_of_plan(rows.front())};
  Summary summary;
  for (const PlannedRow& row : rows) summary.json["exposures"].push_back(json_of_plan(row));
  summary.json["out"] = folder.string();
  summary.text =
      fmt::format("Exposures: {}, in {}\nFirst:     {}\nLast:      {}\nReport:    {}\n",
                  rows.size(), (folder / "exposures.csv").string(), line_of_plan(rows.front()),
                  line_of_plan(rows.back()), (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
