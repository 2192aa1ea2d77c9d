#include "cometnav/jobs/exposure.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/exposure_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/photometry/exposure.hpp"

#include "html/axis.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"
#include "photometry/scenes.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_rows_listed = 500;

class PlanCharts {
 public:
  PlanCharts(std::span<const PlannedRow> rows, const CameraResponse& camera)
      : rows_(rows), camera_(camera) {
    axis_ = rows.front().time ? Axis{.time_origin = rows.front().time} : Axis{.label = "Row"};
    for (const PlannedRow& row : rows) {
      x_.push_back(row.time ? *row.time - *rows.front().time : static_cast<double>(x_.size() + 1));
    }
  }

  Html exposures() const {
    Plot plot(axis_, {.label = "Exposure (s)", .log = true}, {.width_px = 1100, .height_px = 380});
    const auto low = series([](const PlannedRow& row) { return bracket_or_nan(row, 0); });
    const auto high = series([](const PlannedRow& row) { return bracket_or_nan(row, 4); });
    if (has_values(low)) plot.band(x_, low, high, {"Bracket", Colour::grey});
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
    return figure(plot.html(),
                  "The plan, and what each method asks for before the camera's limits.");
  }

  Html conditions() const {
    Plot phase(axis_, {.label = "Phase angle (deg)"});
    Plot smear(axis_, {.label = "Smear (px)", .min = 0});
    phase.line(x_, series([](const PlannedRow& row) { return degrees(row.scene.phase_rad); }));
    smear.line(x_, series([](const PlannedRow& row) { return row.plan.smear_px; }));
    return side_by_side({phase.html(), smear.html()});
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
  Axis axis_;
  std::vector<double> x_;
};

std::string figure_or_blank(double value, int digits) {
  return std::isfinite(value) ? internal::significant(value, digits) : "";
}

Html plan_listing(std::span<const PlannedRow> rows) {
  std::vector<Row> cells;
  for (const PlannedRow& row : rows.first(std::min(rows.size(), most_rows_listed))) {
    cells.push_back({time_or_blank(row), figure_or_blank(row.plan.exposure_s, 3), row.method,
                     fmt::format("{:.0f}", row.plan.peak_dn),
                     fmt::format("{:.1f}", degrees(row.scene.phase_rad)),
                     figure_or_blank(row.plan.size_px.value_or(NAN), 4),
                     fmt::format("{:.2f}", row.plan.smear_px)});
  }
  return collapsible(
      fmt::format("{} of {} rows; exposures.csv has them all", cells.size(), rows.size()),
      table({"Time (UTC)", "Exposure (s)", "Method", "Peak (DN)", "Phase (deg)", "Size (px)",
             "Smear (px)"},
            cells),
      rows.size() <= 20);
}

}  // namespace

void write_report(const ExposureResult& result, const std::filesystem::path& folder) {
  const std::vector<PlannedRow>& rows = result.rows;
  const auto [shortest, longest] = std::ranges::minmax_element(
      rows, {}, [](const PlannedRow& row) { return row.plan.exposure_s; });
  const auto limited = std::ranges::count_if(
      rows, [](const PlannedRow& row) { return row.plan.limit != ExposureLimit::none; });
  Html summary =
      tiles({{"Exposures", std::to_string(rows.size())},
             {"Shortest", fmt::format("{} s", internal::significant(shortest->plan.exposure_s, 3))},
             {"Longest", fmt::format("{} s", internal::significant(longest->plan.exposure_s, 3))},
             {"At a limit", std::to_string(limited)}});
  summary += warning_notices(result.warnings);
  const PlanCharts charts(rows, result.camera);
  summary += section("Exposure", charts.exposures() + charts.conditions());
  summary += scenes_section(result.scenes, [&rows](std::size_t row) {
    return fmt::format("{}: {} s", time_or_blank(rows[row]),
                       internal::significant(rows[row].plan.exposure_s, 3));
  });
  summary += section("Plan", plan_listing(rows));
  Report(folder / "report.html", "Exposure plan",
         fmt::format("Camera constant {:.5g}", result.camera.constant))
      .finish(summary);
}

}  // namespace cometnav::report
