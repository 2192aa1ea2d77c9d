#include "locate/ground_entries.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include <fmt/format.h>

namespace cometnav {
inline namespace lander {
namespace {

constexpr int sky_samples_a_turn = 40;
constexpr int most_samples_an_entry = 200;
constexpr int steps_across_an_event = 8;
// A longer list of intervals is taken in groups.
constexpr std::size_t most_entries_a_list = 24;

class EntryMaker {
 public:
  EntryMaker(const SiteScenario& scenario, const Sky& sky) : scenario_(scenario), sky_(sky) {}

  // The ends come first, since most facets fail there.
  void add_intervals(const std::string& name, const std::vector<Interval>& intervals,
                     GroundEntry::Kind kind, bool is_link, const Panel* panel = nullptr) {
    const std::size_t group = (intervals.size() + most_entries_a_list - 1) / most_entries_a_list;
    for (std::size_t k = 0; k < intervals.size(); ++k) {
      const auto& [start, end] = intervals[k];
      if (k % group == 0)
        entries.push_back(
            {fmt::format("{} from {}", name, start.iso(TimeScale::utc, 0)), kind, is_link});
      const double wanted = std::ceil((end - start) / turn_s(start) * sky_samples_a_turn);
      const int steps = static_cast<int>(
          std::clamp(wanted, 1.0, std::ceil(most_samples_an_entry / static_cast<double>(group))));
      for (int step = 0; step <= steps; ++step) {
        const Eigen::Vector3d target_m =
            target_at(start + (end - start) * ((step + steps) % (steps + 1)) / steps, is_link);
        const bool faces_away = panel != nullptr && sky_.facing(*panel, target_m) <= 0;
        entries.back().is_impossible |= faces_away && kind == GroundEntry::Kind::seen;
        if (!faces_away) entries.back().samples.push_back({target_m});
      }
    }
  }

  void add_event(const HorizonEvent& event) {
    constexpr std::array names{"link loss", "link acquisition", "sunset", "sunrise"};
    GroundEntry entry{fmt::format("{} at {}", names.at(static_cast<std::size_t>(event.kind)),
                                  event.time.iso(TimeScale::utc, 0)),
                      event.is_setting() ? GroundEntry::Kind::sets : GroundEntry::Kind::rises,
                      !event.is_of_sun()};
    const double turns = 2 * event.tolerance_s / turn_s(event.time);
    const int steps = static_cast<int>(std::clamp<double>(
        turns * sky_samples_a_turn, steps_across_an_event, most_samples_an_entry));
    for (int step = 0; step <= steps; ++step) {
      const double sigmas = sigmas_in_tolerance * ((2.0 * step - 1) / steps - 1);
      entry.samples.push_back(
          {target_at(event.time + event.tolerance_s * (2.0 * step / steps - 1), entry.is_link),
           event.is_soft ? std::exp(-sigmas * sigmas / 2) : 1});
    }
    entry.chance_by_luck = std::clamp(event.is_soft ? 0.42 * turns : turns, 1e-3, 1.0);
    entries.push_back(std::move(entry));
  }

  void add_hours(const DaylightHours& hours) {
    const double period_s = turn_s(hours.time);
    GroundEntry entry{.name = "hours of daylight about " + hours.time.iso(TimeScale::utc, 0),
                      .kind = GroundEntry::Kind::lit_for,
                      .share = hours.lit_s / period_s,
                      .sigma = std::hypot(hours.sigma_s / period_s, 0.4 / sky_samples_a_turn)};
    for (int step = 0; step < sky_samples_a_turn; ++step)
      entry.samples.push_back(
          {sky_.sun_m(hours.time + period_s * ((step + 0.5) / sky_samples_a_turn - 0.5))});
    entry.chance_by_luck = std::min(1.0, 4 * entry.sigma);
    entries.push_back(std::move(entry));
  }

  std::vector<GroundEntry> entries;

 private:
  Eigen::Vector3d target_at(const Epoch& time, bool is_link) const {
    return is_link ? sky_.orbiter_m(time) : sky_.sun_m(time);
  }
  double turn_s(const Epoch& time) const {
    return rotation_period_s(scenario_.body.required_rotation(), time);
  }

  const SiteScenario& scenario_;
  const Sky& sky_;
};

}  // namespace

std::vector<GroundEntry> ground_entries(const SiteScenario& scenario, const Sky& sky) {
  using Kind = GroundEntry::Kind;
  EntryMaker maker(scenario, sky);
  maker.add_intervals("link window", scenario.link_windows, Kind::seen, true);
  maker.add_intervals("daylight", scenario.daylight, Kind::seen, false);
  maker.add_intervals("darkness", scenario.darkness, Kind::hidden, false);
  for (const Panel& panel : scenario.panels) {
    maker.add_intervals("panel " + panel.name + " lit", panel.lit, Kind::seen, false, &panel);
    maker.add_intervals("panel " + panel.name + " dark", panel.dark, Kind::hidden, false, &panel);
  }
  for (const HorizonEvent& event : scenario.horizon_events) maker.add_event(event);
  for (const DaylightHours& hours : scenario.daylight_hours) maker.add_hours(hours);
  constexpr std::size_t most_entries = 500;
  if (maker.entries.size() > most_entries)
    throw InputError(scenario.file, fmt::format("found {} entries on the ground; the limit is {}",
                                                maker.entries.size(), most_entries));
  return maker.entries;
}

}  // namespace lander
}  // namespace cometnav
