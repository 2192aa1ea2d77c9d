#include "cometnav/astro/kernel_files.hpp"

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernels.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/write_error.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

constexpr int unnamed_body_id = 1'999'999;
constexpr int sun_id = 10;

struct KernelKnot {
  Epoch time;
  DynamicState state;
};

using KnotSeries = std::vector<KernelKnot>;

// Over the millisecond between the two sides of a break, so that the kernels have no gap there.
KernelKnot carried_to(const Epoch& time, const OrbitPoint& point) {
  const double step_s = time - point.time;
  DynamicState state = point.state;
  state.position_m += step_s * state.velocity_m_s;
  state.comet_position_m += step_s * state.comet_velocity_m_s;
  state.body_from_j2000 = internal::rotation_by(-step_s * state.spin_rad_s) * state.body_from_j2000;
  return {time, state};
}

// Measurements put points at any spacing, and a polynomial through a close pair swings wildly. So
// points nearer than `least_step_s` are left out, but for the ends of a stretch.
std::vector<KnotSeries> stretches_of(const std::vector<OrbitPoint>& points, double least_step_s) {
  std::vector<KnotSeries> stretches(1);
  for (std::size_t i = 0; i < points.size(); ++i) {
    KnotSeries& stretch = stretches.back();
    const bool breaks = i + 1 < points.size() && points[i + 1].starts_segment;
    const bool ends = breaks || i + 1 == points.size();
    const KernelKnot knot{points[i].time, points[i].state};
    if (stretch.empty() || (!ends && knot.time - stretch.back().time >= least_step_s)) {
      stretch.push_back(knot);
    }
    if (!ends) continue;
    const bool is_near = breaks && points[i + 1].time - knot.time < 0.01;
    const KernelKnot last = is_near ? carried_to(points[i + 1].time, points[i]) : knot;
    if (stretch.size() > 1 && last.time - stretch.back().time < least_step_s) stretch.pop_back();
    if (last.time - stretch.back().time > 1e-5) stretch.push_back(last);
    stretches.emplace_back();
  }
  std::erase_if(stretches, [](const KnotSeries& stretch) { return stretch.size() < 2; });
  return stretches;
}

void write_paths(const std::filesystem::path& file, const std::vector<KnotSeries>& stretches,
                 int spacecraft, int body, bool with_comet) {
  std::vector<SpkSegment> segments;
  for (const KnotSeries& stretch : stretches) {
    SpkSegment craft{spacecraft, body};
    SpkSegment comet{body, sun_id};
    for (const auto& [time, state] : stretch) {
      craft.states.push_back({time, {state.position_m, state.velocity_m_s}});
      comet.states.push_back({time, {state.comet_position_m, state.comet_velocity_m_s}});
    }
    segments.push_back(std::move(craft));
    if (with_comet) segments.push_back(std::move(comet));
  }
  write_spk(file, segments, "An orbit from cometnav; trajectory.csv has its covariance.");
}

void write_attitudes(const std::filesystem::path& file, const std::vector<KnotSeries>& stretches,
                     int body) {
  // Not the id of the mission's own frame, so that the two can be loaded together and compared.
  CkFrame frame{fmt::format("COMETNAV_{}", body), -1'000'000'000 - body, body};
  for (const KnotSeries& stretch : stretches) {
    std::vector<TimedRotation>& attitudes = frame.segments.emplace_back();
    for (const auto& [time, state] : stretch) {
      attitudes.push_back({time, {state.body_from_j2000, state.spin_rad_s}});
    }
  }
  write_ck(file, frame, "An attitude determined by cometnav.");
}

}  // namespace

void write_orbit_kernels(const std::filesystem::path& folder, const KernelIds& ids,
                         const OrbitRun& run, const OrbitSolution& solution, Monitor& monitor) {
  if (!solution.found()) return;
  const std::vector<KnotSeries> stretches =
      stretches_of(solution.trajectory, run.output_step_s / 4);
  const Kernels names;
  const int named_craft =
      names.find_id(run.dynamics.spacecraft ? run.dynamics.spacecraft->name : "").value_or(0);
  const int named_body = names.find_id(run.body_name).value_or(0);
  const int spacecraft =
      ids.spacecraft.value_or(named_craft < 0 ? named_craft : unnamed_spacecraft_id);
  const int body = ids.body.value_or(
      named_body > sun_id && named_body < 1'000'000'000 ? named_body : unnamed_body_id);
  try {
    if (stretches.empty()) return;
    write_paths(folder / "trajectory.bsp", stretches, spacecraft, body,
                solution.integrates_comet_orbit);
    if (solution.integrates_attitude) write_attitudes(folder / "comet.bc", stretches, body);
  } catch (const internal::WriteError&) {
    throw;  // a full disk fails the whole set
  } catch (const InputError& error) {
    // A path that no kernel can hold leaves the tables good.
    monitor.warn(fmt::format("{}; this kernel is not written", error.what()));
  }
}

}  // namespace cometnav::jobs
