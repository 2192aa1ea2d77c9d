#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "html/plot.hpp"
#include "orbit/page.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

Row manoeuvre_row(const ManoeuvreFit& fit) {
  const Manoeuvre& plan = fit.planned;
  const Eigen::Vector3d found_mm_s = 1e3 * fit.delta_v_m_s;
  const double planned_mm_s = 1e3 * plan.delta_v_m_s;
  const double sigma_mm_s = 1e3 * fit.sigma_m_s;
  const auto off_deg = [&](const Eigen::Vector3d& to) {
    return degrees(std::atan2(to.cross(found_mm_s).norm(), to.dot(found_mm_s)));
  };
  return {
      plan.name,
      plan.time.iso(TimeScale::utc, 0),
      fmt::format("{:.6g}", planned_mm_s),
      rounded_to_sigma(found_mm_s.norm(), sigma_mm_s),
      internal::significant(sigma_mm_s, 2),
      planned_mm_s > 0 ? fmt::format("{:+.2f}", 100 * (found_mm_s.norm() / planned_mm_s - 1)) : "",
      plan.direction ? fmt::format("{:.2f}", off_deg(*plan.direction)) : "n/a",
      fmt::format("{:.1f}", fit.time - plan.time)};
}

Html parameter_table(const std::vector<const ParameterEstimate*>& parameters) {
  constexpr std::size_t most_rows = 300;
  const auto sigma_text = [](double sigma) {
    return std::isfinite(sigma) ? internal::significant(sigma, 2) : "n/a";
  };
  std::vector<Row> rows;
  for (const ParameterEstimate* each :
       std::span(parameters).first(std::min(most_rows, parameters.size()))) {
    const bool is_derived = each->kind == ParameterEstimate::Kind::derived;
    rows.push_back({each->name, rounded_to_sigma(each->value, each->sigma), sigma_text(each->sigma),
                    sigma_text(each->filter_sigma), rounded_to_sigma(each->apriori, each->sigma),
                    sigma_text(each->apriori_sigma), each->unit,
                    is_derived ? "derived" : name_of(each->role)});
  }
  Html html = table(
      {"Name", "Value", "Sigma", "Filter alone", "A priori", "Its sigma", "Unit", "Role"}, rows);
  if (parameters.size() > most_rows)
    html += paragraph(fmt::format("{} more are in ", parameters.size() - most_rows) +
                      code("parameters.csv") + ".");
  return html;
}

struct BatchSeries {
  std::string name;
  std::vector<const ParameterEstimate*> values;
};

std::vector<BatchSeries> batch_series(const OrbitSolution& solution) {
  std::vector<BatchSeries> all;
  for (const ParameterEstimate& each : solution.parameters) {
    if (each.kind != ParameterEstimate::Kind::batch || !each.time || each.role != Role::solved)
      continue;
    const std::string name = each.name.substr(0, each.name.rfind('['));
    auto series = std::ranges::find(all, name, &BatchSeries::name);
    if (series == all.end()) series = all.insert(series, {name});
    series->values.push_back(&each);
  }
  return all;
}

// Each value holds until the next batch starts, and the last until `end`.
Html batch_plot(const BatchSeries& series, const Epoch& end) {
  const Epoch origin = series.values.front()->time.value_or(end);
  std::vector<double> seconds, values, low, high;
  for (std::size_t k = 0; k < series.values.size(); ++k) {
    const ParameterEstimate& batch = *series.values[k];
    const Epoch from = batch.time.value_or(end);
    const Epoch to = k + 1 < series.values.size() ? series.values[k + 1]->time.value_or(end)
                                                  : std::max(from, end);
    seconds.insert(seconds.end(), {from - origin, to - origin});
    values.insert(values.end(), 2, batch.value);
    low.insert(low.end(), 2, batch.value - batch.sigma);
    high.insert(high.end(), 2, batch.value + batch.sigma);
  }
  return Plot({.time_origin = origin}, {.label = series.values.front()->unit},
              {.width_px = 1100, .height_px = 200})
      .horizontal_line(0)
      .band(seconds, low, high, {.colour = Colour::blue})
      .line(seconds, values, {series.name, Colour::blue})
      .html();
}

}  // namespace

Html manoeuvres_section(const OrbitSolution& solution) {
  if (solution.manoeuvres.empty()) return {};
  std::vector<Row> rows;
  for (const ManoeuvreFit& fit : solution.manoeuvres) rows.push_back(manoeuvre_row(fit));
  return section("Manoeuvres",
                 table({"Name", "Planned for (UTC)", "Planned (mm/s)", "Found (mm/s)",
                        "Sigma (mm/s)", "Size off (%)", "Direction off (\u00B0)", "Delay (s)"},
                       rows),
                 "manoeuvres");
}

Html parameters_section(const OrbitSolution& solution) {
  std::vector<const ParameterEstimate*> headline;
  std::vector<const ParameterEstimate*> others;
  for (const ParameterEstimate& each : solution.parameters)
    (is_headline(each) ? headline : others).push_back(&each);
  Html body;
  if (!headline.empty()) body += parameter_table(headline);
  if (!others.empty())
    body += collapsible(fmt::format("{} of impulses, batches, arcs and images", others.size()),
                        parameter_table(others));
  return body.empty() ? body : section("Parameters", body, "parameters");
}

Html processes_section(const OrbitSolution& solution) {
  Html body;
  const Epoch end = solution.residuals.empty() ? Epoch() : solution.residuals.back().time;
  for (const BatchSeries& series : batch_series(solution)) body += batch_plot(series, end);
  if (body.empty()) return body;
  return section("Stochastic parameters", figure(body, "Each batch, with one sigma either side."),
                 "stochastic");
}

}  // namespace cometnav::report
