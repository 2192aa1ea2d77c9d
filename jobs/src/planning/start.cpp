#include "planning/start.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/lander/mesh_services.hpp"

#include "orbit/determine.hpp"

namespace cometnav::jobs {

Options options_of(PlanningStart& start, std::string run_help, std::string predict_help) {
  const Options own{
      Option("run_file", &start.run_file, "", std::move(run_help)).positional("RUN").required(),
      {"solution", &start.solution, "YAML", "Start from this saved solution and its covariance"},
      {"until", &start.until, "UTC", "The end (default: as the run's output says)"},
      Option("predict_h", &start.predict_h, "H", std::move(predict_help)).within(-1e5, 1e5)};
  return own + options_of(start.kernel_ids);
}

std::optional<Epoch> StartedPlan::end_after(const Epoch& last) const {
  return predict_s ? last + *predict_s : until;
}

StartedPlan start_plan(const PlanningStart& start, std::string_view used, Monitor& monitor) {
  if (start.until && start.predict_h) throw InputError("give `until` or `predict_h`, not both");
  StartedPlan plan{read_planning_run(start.run_file, mesh_services(), start.solution)};
  if (start.until || start.predict_h) {
    plan.until = start.until;
    plan.predict_s.reset();
    if (start.predict_h) plan.predict_s = hour_s * *start.predict_h;
  }
  for (const std::string& warning : plan.run.warnings) monitor.warn(warning);
  if (plan.targeting && used != "targeting") {
    monitor.warn(
        "no use is made of \"targeting\"; to fly the burns that `cometnav target` finds, list its "
        "manoeuvres.csv under \"manoeuvres\"");
  }
  if (!plan.schedules.empty() && used != "schedules")
    monitor.warn("no use is made of \"schedules\"");

  plan.surface.radius_m = plan.run.dynamics.shadow_radius_m;
  if (!plan.body.shape) return plan;
  const Terrain& terrain =
      plan.terrain.emplace(load_mesh(plan.body, monitor, {.allow_open = true}));
  plan.surface.radius_m =
      std::ranges::max(terrain.mesh().vertices_m, {}, &Eigen::Vector3d::squaredNorm).norm();
  if (plan.run.dynamics.rotation) plan.surface.shape = surface_of(terrain.rays());
  return plan;
}

}  // namespace cometnav::jobs
