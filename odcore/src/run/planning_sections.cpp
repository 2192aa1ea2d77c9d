// The sections of a run file that say what is planned: `targeting` and `schedules`.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/text.hpp"

#include "run/measurement_entry.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

constexpr std::size_t most_free_burns = 20;
constexpr std::size_t most_goals = 100;
constexpr std::size_t most_schedules = 20;
constexpr std::size_t most_schedule_entries = 100;
constexpr double most_planned_times = 1e6;
constexpr double usual_speed_tolerance_m_s = 1e-4;
constexpr double usual_count_s = 600;
constexpr double usual_least_elevation_deg = 10;

std::vector<YamlNode> one_to(std::size_t most, const YamlNode& list) {
  std::vector<YamlNode> items = list.items();
  if (items.empty() || items.size() > most)
    list.reject(fmt::format("found {} entries, expected 1 to {}", items.size(), most));
  return items;
}

FreeBurn read_free_burn(const YamlNode& item, std::size_t number) {
  item.allow_keys({"name", "time_utc", "latest_utc", "most_m_s", "sigma_m_s", "duration_s"});
  FreeBurn burn{
      .name =
          optional_value(item, "name", &YamlNode::text).value_or(fmt::format("burn-{}", number)),
      .time = item["time_utc"].epoch(TimeScale::utc),
      .most_m_s = positive_or(item, "most_m_s", unconstrained),
      .sigma_m_s = optional_value(item, "sigma_m_s", &YamlNode::positive_number),
      .duration_s = number_within(item, "duration_s", 0, 1e6)};
  if (const auto latest = item.find("latest_utc")) {
    burn.latest = latest->epoch(TimeScale::utc);
    if (*burn.latest <= burn.time) latest->reject("expected a time after time_utc");
  }
  return burn;
}

// One entry may state several goals for its time.
void read_goals(const YamlNode& item, std::vector<Goal>& goals) {
  item.allow_keys({"time_utc", "by_utc", "position_m", "velocity_m_s", "distance_m",
                   "closest_approach_m", "latitude_deg", "longitude_deg", "height_m", "tolerance_m",
                   "tolerance_m_s"});
  const auto deadline = item.find("by_utc");
  if (deadline && item.find("time_utc")) item.reject("expected time_utc or by_utc, not both");
  const Epoch time = (deadline ? *deadline : item["time_utc"]).epoch(TimeScale::utc);
  const std::size_t before = goals.size();
  const auto add = [&](Goal::Kind kind, const Eigen::Vector3d& vector,
                       std::optional<double> distance_m) {
    if (deadline && kind != Goal::Kind::closest_approach)
      deadline->reject("only a closest approach has a deadline; give time_utc");
    goals.push_back({kind, time, vector, distance_m, deadline.has_value(),
                     kind == Goal::Kind::velocity
                         ? positive_or(item, "tolerance_m_s", usual_speed_tolerance_m_s)
                         : positive_or(item, "tolerance_m", Goal().tolerance)});
  };
  const Eigen::Vector3d none = Eigen::Vector3d::Zero();
  if (const auto node = item.find("position_m")) add(Goal::Kind::position, node->vector3(), {});
  if (const auto node = item.find("velocity_m_s")) add(Goal::Kind::velocity, node->vector3(), {});
  if (const auto node = item.find("distance_m"))
    add(Goal::Kind::distance, none, node->positive_number());
  if (const auto node = item.find("closest_approach_m"))
    add(Goal::Kind::closest_approach, none, node->positive_number());
  if (item.find("latitude_deg") || item.find("longitude_deg") || item.find("height_m")) {
    const YamlNode latitude = item["latitude_deg"];
    if (std::abs(latitude.number()) > 90) latitude.reject("expected -90 to 90");
    add(Goal::Kind::over_ground,
        internal::direction_at(radians(item["longitude_deg"].number()), radians(latitude.number())),
        item.find("height_m") ? std::optional(number_within(item, "height_m", 0)) : std::nullopt);
  }
  if (goals.size() == before) {
    item.reject(
        "expected position_m, velocity_m_s, distance_m, closest_approach_m, or latitude_deg and "
        "longitude_deg");
  }
}

void allow_timing_and(const YamlNode& entry, std::vector<std::string_view> keys) {
  keys.insert(keys.end(), {"type", "name", "table", "every_h", "from_utc", "to_utc", "for_h"});
  entry.allow_keys(keys);
}

std::vector<Epoch> times_in_table(const YamlNode& entry) {
  for (const char* key : {"every_h", "from_utc", "to_utc", "for_h"}) {
    if (const auto stray = entry.find(key)) stray->reject("the table gives the times");
  }
  const Table table = Table::read(entry["table"].path());
  std::vector<Epoch> times;
  for (std::size_t row = 0; row < table.rows(); ++row)
    times.push_back(table.epoch(row, table.column("time_utc"), TimeScale::utc));
  if (times.empty()) entry["table"].reject("the table has no rows");
  std::ranges::sort(times);
  return times;
}

// `usual_step_s` is zero if the entry must give one.
std::vector<Epoch> planned_times(const YamlNode& entry, const Epoch& start,
                                 double usual_step_s = 0) {
  if (entry.find("table")) return times_in_table(entry);
  const double step_s = positive_or(entry, "every_h", usual_step_s, hour_s);
  const auto from = entry.find("from_utc");
  const auto to = entry.find("to_utc");
  if (step_s == 0 || to.has_value() == entry.find("for_h").has_value())
    entry.reject("expected a table, or every_h with either to_utc or for_h");
  const Epoch first = from ? from->epoch(TimeScale::utc) : start;
  const double span_s =
      to ? to->epoch(TimeScale::utc) - first : positive_or(entry, "for_h", 0, hour_s);
  const double steps = std::floor(span_s / step_s + 1e-9);
  if (!(steps >= 0 && steps < most_planned_times))
    entry.reject(
        fmt::format("this gives {} times, expected 1 to {}", steps + 1, most_planned_times));
  std::vector<Epoch> times;
  for (int k = 0; k <= steps; ++k) times.push_back(first + k * step_s);
  return times;
}

PlannedFrames read_planned_frames(const YamlNode& entry, const Epoch& start) {
  allow_timing_and(entry, {"camera", "binning", "sigma_px", "image_correlation"});
  PlannedFrames frames{.times = planned_times(entry, start)};
  if (const auto table = entry.find("table")) frames.table = table->path();
  const YamlNode camera = entry["camera"];
  std::error_code ignored;
  frames.camera = std::filesystem::is_regular_file(camera.path(), ignored) ? camera.path().string()
                                                                           : camera.text();
  if (const auto binning = entry.find("binning")) {
    frames.binning = binning->integer();
    if (!frames.table.empty()) binning->reject("give the table a column of that name");
    if (frames.binning < 1 || frames.binning > 64) binning->reject("expected 1 to 64");
  }
  frames.sigma_px = positive_or(entry, "sigma_px", frames.sigma_px);
  frames.image_correlation = number_within(entry, "image_correlation", frames.image_correlation, 1);
  return frames;
}

MeasurementGroup read_planned_tracking(const YamlNode& entry, const std::string& type,
                                       const Epoch& start) {
  const bool is_doppler = type == "doppler";
  const bool is_delay = type == "delta_dor";
  const char* sigma_key = is_doppler ? "sigma_m_s" : is_delay ? "sigma_ns" : "sigma_m";
  std::vector<std::string_view> keys{"station", "least_elevation_deg", sigma_key};
  if (is_doppler) keys.emplace_back("count_s");
  if (is_delay) keys.emplace_back("second_station");
  allow_timing_and(entry, keys);

  TrackingSeries series{is_doppler ? Observable::range_rate_m_s
                        : is_delay ? Observable::delta_dor_s
                                   : Observable::round_trip_s,
                        entry["station"].text()};
  if (is_delay) series.transmitter = entry["second_station"].text();
  if (is_doppler) series.count_s = positive_or(entry, "count_s", usual_count_s);
  for (const Epoch& time : planned_times(entry, start, series.count_s))
    series.points.push_back({time});
  MeasurementGroup group{.tracking = {std::move(series)}};
  TrackingOptions& options = group.tracking_options;
  options.sigma = is_doppler ? positive_or(entry, sigma_key, 0)
                             : (is_delay ? 1e-9 : 1) * entry[sigma_key].positive_number();
  options.least_elevation_rad =
      radians(entry.number_or("least_elevation_deg", usual_least_elevation_deg));
  options.pass_gap_s = std::max(options.pass_gap_s, 1.5 * positive_or(entry, "every_h", 0, hour_s));
  return group;
}

void read_planned_entry(const YamlNode& entry, const Epoch& start, Schedule& schedule) {
  const std::string type = singular_type_name(entry["type"].text());
  const std::string name = optional_value(entry, "name", &YamlNode::text)
                               .value_or(internal::lower_case(entry["type"].text()));
  const auto add_series = [&](PlannedSeries::Kind kind, const char* sigma_key, double to_si) {
    allow_timing_and(entry, {sigma_key});
    schedule.series.push_back(
        {kind, name, planned_times(entry, start), to_si * entry[sigma_key].positive_number()});
  };
  if (type == "frame" || type == "landmark") {
    schedule.frames.emplace_back(read_planned_frames(entry, start)).name = name;
  } else if (type == "position") {
    add_series(PlannedSeries::Kind::position, "sigma_m", 1);
  } else if (type == "direction") {
    add_series(PlannedSeries::Kind::direction, "sigma_arcsec", arcsec_rad);
  } else if (type == "altimeter") {
    add_series(PlannedSeries::Kind::altimeter, "sigma_m", 1);
  } else if (type == "range" || type == "doppler" || type == "delta_dor") {
    schedule.tracking.emplace_back(read_planned_tracking(entry, type, start)).name = name;
  } else {
    entry["type"].reject(fmt::format(
        "found {}, expected frames, direction, position, altimeter, range, doppler or delta_dor",
        internal::quoted_excerpt(entry["type"].text())));
  }
}

}  // namespace

Targeting read_targeting(const YamlNode& node) {
  node.allow_keys({"manoeuvres", "goals", "least_height_m"});
  Targeting targeting;
  for (const YamlNode& item : one_to(most_free_burns, node["manoeuvres"]))
    targeting.burns.push_back(read_free_burn(item, targeting.burns.size() + 1));
  for (const YamlNode& item : one_to(most_goals, node["goals"])) read_goals(item, targeting.goals);
  if (node.find("least_height_m"))
    targeting.least_height_m = number_within(node, "least_height_m", 0);
  return targeting;
}

std::vector<Schedule> read_schedules(const YamlNode& node, const Epoch& start) {
  std::vector<Schedule> schedules;
  for (const YamlNode& item : one_to(most_schedules, node)) {
    item.allow_keys({"name", "measurements"});
    Schedule schedule{optional_value(item, "name", &YamlNode::text)
                          .value_or(fmt::format("schedule {}", schedules.size() + 1))};
    if (std::ranges::count(schedules, schedule.name, &Schedule::name) > 0)
      item.reject("a second schedule is named " + internal::quoted_excerpt(schedule.name));
    for (const YamlNode& entry : one_to(most_schedule_entries, item["measurements"]))
      read_planned_entry(entry, start, schedule);
    schedules.push_back(std::move(schedule));
  }
  return schedules;
}

}  // namespace odcore
}  // namespace cometnav
