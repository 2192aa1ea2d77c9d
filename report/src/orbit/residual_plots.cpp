#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "html/plot.hpp"
#include "orbit/page.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_residual_dots = 4000;
constexpr std::size_t most_residual_plots = 24;

// Of too many, an even sample and the largest of each hundredth: the scatter and its worst.
std::vector<const Residual*> residuals_to_draw(const std::vector<const Residual*>& all) {
  if (all.size() <= most_residual_dots) return all;
  constexpr std::size_t parts = 100;
  std::vector<const Residual*> few;
  for (std::size_t k = 0; k < most_residual_dots; ++k)
    few.push_back(all[k * all.size() / most_residual_dots]);
  for (std::size_t k = 0; k < parts; ++k) {
    few.push_back(*std::ranges::max_element(all.begin() + k * all.size() / parts,
                                            all.begin() + (k + 1) * all.size() / parts, {},
                                            [](const Residual* r) { return std::abs(r->value); }));
  }
  return few;
}

// One blunder would flatten the rest, so edited points far out are drawn at the edge.
Html residuals_over_time(const ResidualSeries& series, const Epoch& origin) {
  double reach = 0;
  for (const Residual* each : series.used) reach = std::max(reach, 2 * std::abs(each->value));
  if (reach == 0) reach = INFINITY;
  Plot plot({.time_origin = origin}, {.label = fmt::format("{} ({})", series.name, series.unit)},
            {.height_px = 230});
  plot.horizontal_line(0);
  bool is_clamped = false;
  const auto draw = [&](const std::vector<const Residual*>& residuals, const Style& style) {
    std::vector<double> seconds;
    std::vector<double> values;
    for (const Residual* each : residuals_to_draw(residuals)) {
      seconds.push_back(each->time - origin);
      values.push_back(std::clamp(each->value, -reach, reach));
      is_clamped |= std::abs(each->value) > reach;
    }
    if (!residuals.empty()) plot.scatter(seconds, values, style);
  };
  draw(series.used, {"used", Colour::blue});
  draw(series.edited, {"edited", Colour::red});
  const bool is_thinned = std::max(series.used.size(), series.edited.size()) > most_residual_dots;
  return figure(
      plot.html(),
      fmt::format("Measured less computed{}{}.", is_thinned ? ": a sample, with the largest" : "",
                  is_clamped ? "; edited points further out are drawn at the edge" : ""));
}

Html residual_histogram(const ResidualSeries& series) {
  std::vector<double> in_sigmas;
  in_sigmas.reserve(series.used.size());
  for (const Residual* each : series.used) in_sigmas.push_back(each->value / each->sigma);
  // Beside residuals of another order of size, the curve would only hide them.
  const bool is_comparable = series.normalised_rms > 0.1 && series.normalised_rms < 5;
  return figure(
      Plot({.label = "Residual over its sigma"}, {.label = "Count"}, {.height_px = 230})
          .histogram(in_sigmas, {"used"}, is_comparable ? std::optional(Gaussian()) : std::nullopt)
          .html(),
      fmt::format("{} sigmas rms.", internal::significant(series.normalised_rms, 3)));
}

Html residual_table(const OrbitSolution& solution, std::span<const ResidualSeries> all) {
  std::vector<Row> rows;
  for (const ResidualSeries& series : all) {
    const auto if_any = [&](double value) {
      return series.used.empty() ? "" : internal::significant(value, 3);
    };
    const double scale =
        series.group < solution.groups.size() ? solution.groups[series.group].sigma_scale : 1;
    rows.push_back({group_name(solution, series.group), series.name, series.unit,
                    std::to_string(series.used.size()), std::to_string(series.edited.size()),
                    if_any(series.mean), if_any(series.rms), if_any(series.normalised_rms),
                    internal::significant(scale, 3)});
  }
  return table({"Group", "Type", "Unit", "Used", "Edited", "Mean", "Rms", "Rms in sigmas",
                "Sigmas scaled by"},
               rows);
}

}  // namespace

Html residuals_section(const OrbitSolution& solution) {
  const std::vector<ResidualSeries> all = residual_series(solution);
  if (all.empty()) return {};
  Html body = residual_table(solution, all);
  for (std::size_t k = 0; k < std::min(all.size(), most_residual_plots); ++k) {
    if (k == 0 || all[k].group != all[k - 1].group)
      body += heading(group_name(solution, all[k].group));
    body += side_by_side(
        {residuals_over_time(all[k], solution.residuals.front().time), residual_histogram(all[k])});
  }
  if (all.size() > most_residual_plots)
    body += paragraph("The other groups are in " + code("residuals.csv") + ".");
  return section("Residuals", body, "residuals");
}

}  // namespace cometnav::report
