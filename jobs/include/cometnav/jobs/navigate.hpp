// From raw frames to an orbit, with no file in between. The job chooses what to solve for, and
// solves again until a solution teaches it nothing more; docs/reference/orbit.md gives its reasons.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/od.hpp"

namespace cometnav::internal {
class NavigationPlan;
}  // namespace cometnav::internal

namespace cometnav::jobs {

struct NavigateJob {
  LandmarksJob landmarks;
  std::filesystem::path manoeuvres;
  std::optional<double> area_per_mass;  ///< In m^2/kg.
  std::optional<double> attitude_noise_deg;
  std::optional<double> alignment_deg;
  std::optional<double> predict_h;
  KernelIds kernel_ids;
};

struct NavigatedOrbit : OdResult {
  std::vector<std::string> notes;  ///< The choices that rest on the data.
  std::vector<TimedState> sun;     ///< From the frames' labels.
  std::filesystem::path body_file;
  std::filesystem::path manoeuvres_file;
  /// Opaque. It lets `write` state the run as a run file.
  std::shared_ptr<const internal::NavigationPlan> plan;
};

struct NavigateResult : JobResult {
  LandmarksResult landmarks;
  std::optional<NavigatedOrbit> orbit;  ///< None without landmarks at two times or more.
};

Declaration declare(NavigateJob& job);
NavigateResult run(const NavigateJob& job, Observer& observer);
/// As for an OdResult, with a run file that gives the same orbit, and the landmarks in landmarks/.
void write(const NavigateResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const NavigateResult& result, TableSink& tables);
Summary summarise(const NavigateResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
