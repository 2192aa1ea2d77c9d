// The commands that plan, on the body and the orbit that the demo leaves.
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"

#include "scaling/cases.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

std::filesystem::path demo_inputs(const std::filesystem::path& folder) {
  if (!std::filesystem::exists(folder / "demo")) run_cometnav({"demo", "--out", folder / "demo"});
  return folder / "demo/inputs";
}

std::string run_file_with(const std::filesystem::path& folder, const std::string& more) {
  demo_inputs(folder);
  internal::write_atomically(
      folder / "ahead.yaml",
      "body: demo/inputs/comet.yaml\nspacecraft: rosetta\napriori: demo/orbit/solution.yaml\n"
      "sun: {table: demo/sun.csv, extrapolate_days: 100}\n"
      "solve_for: {stochastic_acceleration: {batch_h: 6, sigma_m_s2: 5.0e-9}}\n" +
          more);
  return folder / "ahead.yaml";
}

CommandWords days_ahead(const std::filesystem::path& folder, int days) {
  return {run_file_with(folder, ""), "--predict-h", std::to_string(24 * days)};
}

CommandWords days_to_a_goal(const std::filesystem::path& folder, int days) {
  return {run_file_with(
      folder, fmt::format("targeting:\n  manoeuvres: [{{time_utc: 2014-09-17T00:00}}]\n"
                          "  goals: [{{time_utc: 2014-09-{}T00:00, distance_m: 42000}}]\n",
                          17 + days))};
}

CommandWords legs_of_a_tour(const std::filesystem::path& folder, int legs) {
  const auto utc = [](int leg) {
    return (Epoch::parse("2014-09-17T00:00:00", TimeScale::utc) + leg * day_s).iso(TimeScale::utc);
  };
  std::string burns;
  std::string goals;
  for (int leg = 0; leg < legs; ++leg) {
    burns += fmt::format("{{time_utc: {}}}, ", utc(leg));
    goals += fmt::format("{{time_utc: {}, position_m: [{}, {}, 5000]}}, ", utc(leg + 1),
                         40'000 * std::cos(leg), 40'000 * std::sin(leg));
  }
  return {run_file_with(
      folder, fmt::format("targeting: {{manoeuvres: [{}], goals: [{}]}}\n", burns, goals))};
}

CommandWords days_of_frames(const std::filesystem::path& folder, int days) {
  return {
      run_file_with(folder, fmt::format("schedules:\n  - {{name: hourly, measurements: [{{type: "
                                        "frames, camera: navcam, every_h: 1, for_h: {}}}]}}\n",
                                        24 * days))};
}

CommandWords slots_to_plan(const std::filesystem::path& folder, int slots) {
  return {"--body", demo_inputs(folder) / "comet.yaml", folder / "demo/orbit/trajectory.csv",
          "--slots", std::to_string(slots)};
}

CommandWords frames_to_render(const std::filesystem::path& folder, int slots) {
  CommandWords words = slots_to_plan(folder, slots);
  const std::filesystem::path plan = folder / fmt::format("plan_{}", slots);
  words.insert(words.begin(), {"plan", "--most-tiles", "1", "--out", plan});
  run_cometnav(words);
  return {"--geometry", plan / "schedule.csv",
          "--camera",   "navcam",
          "--body",     demo_inputs(folder) / "comet.yaml"};
}

CommandWords hours_to_release(const std::filesystem::path& folder, int hours) {
  return {demo_inputs(folder) / "drop.yaml",
          "--latitude-deg",
          "10",
          "--longitude-deg",
          "40",
          "--to",
          fmt::format("2018-10-03T{:02}:00", hours)};
}

}  // namespace

std::vector<ScalingCase> planning_cases() {
  return {{"propagate", 7, "days", days_ahead},
          {"target", 1, "day", days_to_a_goal},
          {"target", 2, "legs", legs_of_a_tour},
          {"covariance", 2, "days", days_of_frames},
          {"plan", 50, "slots", slots_to_plan},
          {"render", 5, "frames", frames_to_render},
          {"lander release", 2, "hours", hours_to_release}};
}

}  // namespace cometnav::bench
