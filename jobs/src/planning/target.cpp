#include "cometnav/jobs/target.hpp"

#include <algorithm>
#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

#include "files/cells.hpp"
#include "files/table_files.hpp"
#include "orbit/tables.hpp"
#include "planning/propagation_output.hpp"
#include "planning/start.hpp"

namespace cometnav::jobs {
namespace {

TargetResult target_goals(const TargetJob& job, Monitor& monitor) {
  const StartedPlan plan = start_plan(job.start, "targeting", monitor);
  TargetResult result{.kernel_ids = job.start.kernel_ids};
  result.solution = naming_run_file(job.start, [&] {
    if (!plan.targeting)
      throw InputError("expected the key \"targeting\", with manoeuvres and goals");
    Targeting targeting = *plan.targeting;
    const Epoch last_goal = std::ranges::max(targeting.goals, {}, &Goal::time).time;
    targeting.coast_s = plan.end_after(last_goal).value_or(last_goal) - last_goal;
    if (targeting.coast_s < 0) throw InputError("the end comes before the last goal");
    return find_burns(plan.run, targeting, plan.surface);
  });
  if (plan.surface.radius_m == 0)
    monitor.warn(
        "the body has no shape and no shadow_radius_m, so nothing keeps the path clear of it");
  for (const std::string& warning : result.solution.delivery.orbit.warnings) monitor.warn(warning);
  result.no_result_reason = result.solution.reason;
  return result;
}

// As a run file and `navigate` take them. A burn of no size is not flown.
void write_burns_csv(const TargetingSolution& solution, std::ostream& stream) {
  stream << "# cometnav manoeuvres version 1\n"
            "name,time_utc,delta_v_m_s,direction_x,direction_y,direction_z,sigma_m_s,duration_s\n";
  for (const Manoeuvre& burn : solution.manoeuvres) {
    if (!burn.direction) continue;
    stream << fmt::format("{},{},{:.12g},{:.12f},{},{:g}\n", internal::csv_cell(burn.name),
                          burn.time.iso(TimeScale::utc, 6), burn.delta_v_m_s,
                          fmt::join(*burn.direction, ","), number_or_blank(burn.sigma_m_s),
                          burn.duration_s);
  }
}

void write_goals_csv(const TargetingSolution& solution, std::ostream& stream) {
  stream << "# cometnav goals version 1\n"
            "goal,time_utc,met,unit,miss,tolerance,sigma,knowledge_sigma,execution_sigma\n";
  for (const GoalOutcome& each : solution.goals) {
    stream << fmt::format("{},{},{:d},{},{:.6g},{:.6g},{:.6g},{:.6g},{:.6g}\n",
                          name_of(each.goal.kind), each.time.iso(TimeScale::utc), each.is_met,
                          unit_of(each.goal), each.miss, each.goal.tolerance, each.sigma,
                          each.knowledge_sigma, each.execution_sigma);
  }
}

void summarise_burns(const TargetingSolution& solution, Summary& summary) {
  summary.json["manoeuvres"] = Json::array();
  summary.text +=
      fmt::format("{}: {:.5f} m/s in all\n", solution.found() ? "Manoeuvres" : "The best try",
                  solution.total_m_s());
  for (const Manoeuvre& burn : solution.manoeuvres) {
    Json json{{"name", burn.name},
              {"time_utc", burn.time.iso(TimeScale::utc)},
              {"delta_v_m_s", burn.delta_v_m_s}};
    if (burn.direction) json["direction"] = json_of(*burn.direction);
    summary.json["manoeuvres"].push_back(json);
    summary.text +=
        fmt::format("  {}  {}: {}\n", burn.time.iso(TimeScale::utc, 0), burn.name,
                    burn.direction ? fmt::format("{:.5f} m/s along ({:.5f})", burn.delta_v_m_s,
                                                 fmt::join(*burn.direction, ", "))
                                   : "not needed");
  }
  summary.json["total_m_s"] = solution.total_m_s();
}

void summarise_goals(const TargetingSolution& solution, Summary& summary) {
  summary.json["goals"] = Json::array();
  summary.text += "Goals, with the rms miss of the delivery:\n";
  for (const GoalOutcome& each : solution.goals) {
    summary.json["goals"].push_back({{"goal", name_of(each.goal.kind)},
                                     {"time_utc", each.time.iso(TimeScale::utc)},
                                     {"met", each.is_met},
                                     {"unit", unit_of(each.goal)},
                                     {"miss", each.miss},
                                     {"sigma", each.sigma},
                                     {"knowledge_sigma", each.knowledge_sigma},
                                     {"execution_sigma", each.execution_sigma}});
    summary.text +=
        fmt::format("  {}  {}: {}; {} {} ({} from knowledge, {} from execution)\n",
                    each.time.iso(TimeScale::utc, 0), name_of(each.goal.kind),
                    each.is_met ? "met" : "missed", internal::significant(each.sigma, 3),
                    unit_of(each.goal), internal::significant(each.knowledge_sigma, 3),
                    internal::significant(each.execution_sigma, 3));
  }
}

}  // namespace

Declaration declare(TargetJob& job) {
  std::vector<std::string> may_write = propagation_file_names();
  may_write.emplace_back("manoeuvres.csv");
  return {"target", "Find the burns that reach goals for the least delta-v",
          options_of(job.start, "A run file with a state to start from, and a targeting",
                     "Or how far to go on past the last goal (default 0)"),
          may_write};
}

TargetResult run(const TargetJob& job, Observer& observer) {
  return monitored(job, observer, target_goals);
}

void write_tables(const TargetResult& result, TableSink& tables) {
  const TargetingSolution& solution = result.solution;
  write_goals_csv(solution, tables.open("goals"));
  if (!solution.found()) return;
  write_burns_csv(solution, tables.open("manoeuvres"));
  write_propagation_tables(solution.run, solution.delivery, tables);
}

void write(const TargetResult& result, const std::filesystem::path& folder, Observer& observer) {
  write_table_files(result, folder);
  const TargetingSolution& solution = result.solution;
  if (solution.found())
    write_orbit_files(folder, result.kernel_ids, solution.run, solution.delivery.orbit, observer);
}

Summary summarise(const TargetResult& result, const std::filesystem::path& folder) {
  const TargetingSolution& solution = result.solution;
  Summary summary;
  summarise_burns(solution, summary);
  summarise_goals(solution, summary);
  if (solution.lowest_height_m) summary.json["lowest_height_m"] = *solution.lowest_height_m;
  if (solution.found()) summarise_propagation(solution.delivery, summary);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
