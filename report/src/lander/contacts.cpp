#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/forecast_figures.hpp"
#include "cometnav/jobs/lander_contacts.hpp"
#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/scenario.hpp"
#include "cometnav/lander/site_scenario.hpp"

#include "html/axis.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_intervals_listed = 500;

Html forecast_plots(const SiteScenario& scenario, const Forecast& forecast) {
  const Epoch& origin = forecast.samples.front().time;
  std::array<std::vector<double>, 4> series;
  auto& [seconds, elevations_deg, powers_w, ranges_km] = series;
  for (const Forecast::Sample& sample : forecast.samples) {
    seconds.push_back(sample.time - origin);
    elevations_deg.push_back(degrees(sample.sun_elevation_rad));
    powers_w.push_back(sample.power_w);
    ranges_km.push_back(sample.orbiter_range_m / 1000);
  }
  const Axis time{.min = 0, .max = seconds.back(), .time_origin = origin};
  const PlotOptions wide{.width_px = 1100, .height_px = 260};
  // A curve, drawn heavier and in colour during some intervals.
  const auto marked = [&](const char* label, const std::vector<double>& values,
                          const std::vector<Interval>& intervals, const char* name) {
    std::vector<double> during(values.size(), NAN);
    auto interval = intervals.begin();
    for (std::size_t k = 0; k < values.size(); ++k) {
      const Epoch& now = forecast.samples[k].time;
      while (interval != intervals.end() && interval->end < now) ++interval;
      if (interval != intervals.end() && interval->start <= now) during[k] = values[k];
    }
    Plot plot(time, {.label = label}, wide);
    plot.line(series[0], values, {.colour = Colour::grey})
        .scatter(series[0], during, {name, Colour::orange});
    return plot;
  };
  Html html = marked("Sun over the facet (deg)", elevations_deg, forecast.daylight, "Daylight")
                  .horizontal_line(0)
                  .html();
  if (forecast.has_power) {
    html += marked("Power (W)", powers_w, forecast.able_to_talk, "Able to talk")
                .horizontal_line(scenario.power.wake_w)
                .horizontal_line(scenario.power.talk_w)
                .html();
  }
  if (scenario.thermal) {
    std::vector<double> temperatures_c;
    temperatures_c.reserve(forecast.samples.size());
    for (const Forecast::Sample& sample : forecast.samples)
      temperatures_c.push_back(sample.temperature_k - ice_point_k);
    html += marked("Temperature (\u00B0C)", temperatures_c, forecast.warm, "Warm enough")
                .horizontal_line(scenario.thermal->least_k - ice_point_k)
                .html();
  }
  if (forecast.has_orbiter)
    html += marked("Range to the orbiter (km)", ranges_km, forecast.links, "Link").html();
  return html;
}

}  // namespace

void write_report(const LanderContactsResult& result, const std::filesystem::path& folder) {
  const SiteScenario& scenario = result.scenario;
  const Forecast& forecast = result.forecast;
  std::vector<Tile> figures;
  Html lists;
  for (const EventKind& kind : kinds_in(forecast)) {
    std::vector<Row> rows;
    for (const auto& [start, end] : kind.intervals) {
      if (rows.size() == most_intervals_listed) break;
      rows.push_back({start.iso(TimeScale::utc, 0), end.iso(TimeScale::utc, 0),
                      fmt::format("{:.1f}", (end - start) / 60)});
    }
    figures.push_back({kind.title, fmt::format("{:.1f} h", kind.hours()),
                       fmt::format("in {} interval(s)", kind.intervals.size())});
    if (!rows.empty())
      lists += collapsible(kind.title, table({"From (UTC)", "To (UTC)", "Minutes"}, rows),
                           rows.size() <= most_intervals_printed);
  }
  if (forecast.hidden_lobe_share)
    figures.push_back({"Antenna", fmt::format("{:.0f} %", 100 * *forecast.hidden_lobe_share),
                       "of its lobe is hidden"});
  Report(folder / "report.html", "Light, power and links",
         scenario.body.name + ", at " + place_text(forecast.site.position_m))
      .finish(tiles(figures) + warning_notices(result.warnings) +
              section("Conditions", forecast_plots(scenario, forecast)) +
              section("Intervals", lists));
}

}  // namespace cometnav::report
