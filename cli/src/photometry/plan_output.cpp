#include "photometry/plan_output.hpp"

#include <algorithm>
#include <functional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"

#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_rows_listed = 500;

std::string number_or_blank(double value, int digits = 6) {
  return std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "";
}

std::string time_or_blank(const PlannedRow& row) {
  return row.time ? row.time->iso(TimeScale::utc) : "";
}

double bracket_or_nan(const PlannedRow& row, int index) {
  return row.plan.bracket_s ? (*row.plan.bracket_s)[index] : NAN;
}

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

class PlanCharts {
 public:
  PlanCharts(std::span<const PlannedRow> rows, const CameraResponse& camera)
      : rows_(rows), camera_(camera) {
    axis_ = rows.front().time ? report::Axis{.time_origin = rows.front().time}
                              : report::Axis{.label = "Row"};
    for (const PlannedRow& row : rows) {
      x_.push_back(row.time ? *row.time - *rows.front().time : static_cast<double>(x_.size() + 1));
    }
  }

  report::Html exposures() const {
    report::Plot plot(axis_, {.label = "Exposure (s)", .log = true},
                      {.width_px = 1100, .height_px = 380});
    const auto low = series([](const PlannedRow& row) { return bracket_or_nan(row, 0); });
    const auto high = series([](const PlannedRow& row) { return bracket_or_nan(row, 4); });
    if (has_values(low)) plot.band(x_, low, high, {"Bracket", report::Colour::grey});
    plot.scatter(x_, series([](const PlannedRow& row) { return row.plan.exposure_s; }),
                 {"Planned"});
    for (const auto& [name, member] : {std::pair{"Model", &PlannedRow::model_s},
                                       {"ESA's table", &PlannedRow::table_s},
                                       {"Rendered", &PlannedRow::rendered_s}}) {
      if (const auto values = series(member); has_values(values)) plot.line(x_, values, {name});
    }
    for (const auto& [limit, seconds] : {std::pair{ExposureLimit::shortest, camera_.shortest_s},
                                         {ExposureLimit::longest, camera_.longest_s}}) {
      const auto reached = [wanted = limit](const PlannedRow& row) {
        return row.plan.limit == wanted;
      };
      if (std::ranges::any_of(rows_, reached)) plot.horizontal_line(seconds);
    }
    return report::figure(plot.html(),
                          "The plan, and what each method asks for before the camera's limits.");
  }

  report::Html conditions() const {
    report::Plot phase(axis_, {.label = "Phase angle (deg)"});
    report::Plot smear(axis_, {.label = "Smear (px)", .min = 0});
    phase.line(x_, series([](const PlannedRow& row) { return degrees(row.scene.phase_rad); }));
    smear.line(x_, series([](const PlannedRow& row) { return row.plan.smear_px; }));
    return report::side_by_side({phase.html(), smear.html()});
  }

 private:
  std::vector<double> series(const std::function<double(const PlannedRow&)>& value) const {
    std::vector<double> values(rows_.size());
    std::ranges::transform(rows_, values.begin(), value);
    return values;
  }

  static bool has_values(const std::vector<double>& values) {
    return std::ranges::any_of(values, [](double value) { return std::isfinite(value); });
  }

  std::span<const PlannedRow> rows_;
  const CameraResponse& camera_;
  report::Axis axis_;
  std::vector<double> x_;
};

report::Html plan_listing(std::span<const PlannedRow> rows) {
  std::vector<report::Row> cells;
  for (const PlannedRow& row : rows.first(std::min(rows.size(), most_rows_listed))) {
    cells.push_back({time_or_blank(row), number_or_blank(row.plan.exposure_s, 3), row.method,
                     fmt::format("{:.0f}", row.plan.peak_dn),
                     fmt::format("{:.1f}", degrees(row.scene.phase_rad)),
                     number_or_blank(row.plan.size_px.value_or(NAN), 4),
                     fmt::format("{:.2f}", row.plan.smear_px)});
  }
  return report::collapsible(
      fmt::format("{} of {} rows; exposures.csv has them all", cells.size(), rows.size()),
      report::table({"Time (UTC)", "Exposure (s)", "Method", "Peak (DN)", "Phase (deg)",
                     "Size (px)", "Smear (px)"},
                    cells),
      rows.size() <= 20);
}

}  // namespace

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

void write_plan(const std::filesystem::path& folder, std::span<const PlannedRow> rows,
                const CameraResponse& camera, std::span<const std::string> warnings) {
  internal::AtomicFile table(folder / "exposures.csv");
  write_plan_table(table.stream(), rows);

  const auto [shortest, longest] = std::ranges::minmax_element(
      rows, {}, [](const PlannedRow& row) { return row.plan.exposure_s; });
  const auto limited = std::ranges::count_if(
      rows, [](const PlannedRow& row) { return row.plan.limit != ExposureLimit::none; });
  report::Html summary = report::tiles(
      {{"Exposures", std::to_string(rows.size())},
       {"Shortest", fmt::format("{} s", internal::significant(shortest->plan.exposure_s, 3))},
       {"Longest", fmt::format("{} s", internal::significant(longest->plan.exposure_s, 3))},
       {"At a limit", std::to_string(limited)}});
  for (const std::string& warning : warnings)
    summary += report::notice(report::Severity::warning, warning);
  const PlanCharts charts(rows, camera);
  summary += report::section("Exposure", charts.exposures() + charts.conditions());
  summary += report::section("Plan", plan_listing(rows));
  report::Report(folder / "report.html", "Exposure plan",
                 fmt::format("Camera constant {:.5g}", camera.constant))
      .finish(summary);
  table.commit();
}

}  // namespace cometnav::cli
