#include "lander/forecast_output.hpp"

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"

#include "lander/flight_output.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_intervals_printed = 12;
constexpr std::size_t most_intervals_listed = 500;

struct EventKind {
  const char* key;
  const char* title;
  const std::vector<Interval>& intervals;

  double hours() const {
    double seconds = 0;
    for (const auto& [start, end] : intervals) seconds += end - start;
    return seconds / 3600;
  }
};

std::vector<EventKind> kinds_in(const Forecast& forecast) {
  std::vector<EventKind> kinds{{"daylight", "Daylight", forecast.daylight}};
  if (forecast.has_power) {
    kinds.push_back({"awake", "Awake", forecast.awake});
    kinds.push_back({"able_to_talk", "Able to talk", forecast.able_to_talk});
  }
  if (forecast.has_orbiter) {
    kinds.push_back({"in_sight", "Orbiter in sight", forecast.in_sight});
    kinds.push_back({"links", "Link opportunities", forecast.links});
  }
  return kinds;
}

report::Html forecast_plots(const SiteScenario& scenario, const Forecast& forecast) {
  const Epoch& origin = forecast.samples.front().time;
  std::array<std::vector<double>, 4> series;
  auto& [seconds, elevations_deg, powers_w, ranges_km] = series;
  for (const Forecast::Sample& sample : forecast.samples) {
    seconds.push_back(sample.time - origin);
    elevations_deg.push_back(degrees(sample.sun_elevation_rad));
    powers_w.push_back(sample.power_w);
    ranges_km.push_back(sample.orbiter_range_m / 1000);
  }
  const report::Axis time{.min = 0, .max = seconds.back(), .time_origin = origin};
  const report::PlotOptions wide{.width_px = 1100, .height_px = 260};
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
    report::Plot plot(time, {.label = label}, wide);
    plot.line(series[0], values, {.colour = report::Colour::grey})
        .scatter(series[0], during, {name, report::Colour::orange});
    return plot;
  };
  report::Html html =
      marked("Sun over the facet (deg)", elevations_deg, forecast.daylight, "Daylight")
          .horizontal_line(0)
          .html();
  if (forecast.has_power) {
    html += marked("Power (W)", powers_w, forecast.able_to_talk, "Able to talk")
                .horizontal_line(scenario.power.wake_w)
                .horizontal_line(scenario.power.talk_w)
                .html();
  }
  if (forecast.has_orbiter)
    html += marked("Range to the orbiter (km)", ranges_km, forecast.links, "Link").html();
  return html;
}

}  // namespace

Result forecast_summary(const Forecast& forecast) {
  Result result{{{"site_m", json_of(forecast.site.position_m)}}};
  for (const EventKind& kind : kinds_in(forecast)) {
    Json& list = result.json[kind.key] = Json::array();
    result.text += fmt::format("{}: {} interval(s), {:.1f} h\n", kind.title, kind.intervals.size(),
                               kind.hours());
    for (const auto& [start, end] : kind.intervals) {
      list.push_back(
          {{"start_utc", start.iso(TimeScale::utc, 1)}, {"end_utc", end.iso(TimeScale::utc, 1)}});
      if (kind.intervals.size() > most_intervals_printed) continue;
      result.text +=
          fmt::format("  {} to {}\n", start.iso(TimeScale::utc, 0), end.iso(TimeScale::utc, 0));
    }
  }
  return result;
}

void write_forecast(const std::filesystem::path& folder, const SiteScenario& scenario,
                    const Forecast& forecast) {
  internal::AtomicFile events(folder / "events.csv");
  internal::AtomicFile series(folder / "conditions.csv");
  events.stream() << "# cometnav events version 1\nkind,start_utc,end_utc,duration_s\n";
  std::vector<report::Tile> tiles;
  report::Html lists;
  for (const EventKind& kind : kinds_in(forecast)) {
    std::vector<report::Row> rows;
    for (const auto& [start, end] : kind.intervals) {
      events.stream() << fmt::format("{},{},{},{:.1f}\n", kind.key, start.iso(TimeScale::utc, 1),
                                     end.iso(TimeScale::utc, 1), end - start);
      if (rows.size() == most_intervals_listed) continue;
      rows.push_back({start.iso(TimeScale::utc, 0), end.iso(TimeScale::utc, 0),
                      fmt::format("{:.1f}", (end - start) / 60)});
    }
    tiles.push_back({kind.title, fmt::format("{:.1f} h", kind.hours()),
                     fmt::format("in {} interval(s)", kind.intervals.size())});
    if (!rows.empty())
      lists += report::collapsible(kind.title,
                                   report::table({"From (UTC)", "To (UTC)", "Minutes"}, rows),
                                   rows.size() <= most_intervals_printed);
  }
  series.stream()
      << "# cometnav conditions version 1\ntime_utc,sun_elevation_deg,power_w,orbiter_range_m\n";
  for (const Forecast::Sample& sample : forecast.samples) {
    series.stream() << fmt::format(
        "{},{:.3f},{},{}\n", sample.time.iso(TimeScale::utc, 1), degrees(sample.sun_elevation_rad),
        forecast.has_power ? fmt::format("{:.3f}", sample.power_w) : "",
        forecast.has_orbiter ? fmt::format("{:.1f}", sample.orbiter_range_m) : "");
  }
  report::Report(folder / "report.html", "Light, power and links",
                 scenario.body.name + ", at " + vector_text(forecast.site.position_m, 0) + " m")
      .finish(report::tiles(tiles) +
              report::section("Conditions", forecast_plots(scenario, forecast)) +
              report::section("Intervals", lists));
  events.commit();
  series.commit();
}

}  // namespace cometnav::cli
