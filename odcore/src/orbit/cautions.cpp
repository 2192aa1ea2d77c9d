// Signs in a solution that its covariance is optimistic, or that it has none.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/significant.hpp"

#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double strained_sigmas = 5;
constexpr double suspect_reweighting = 2;
constexpr double negligible_burn_share = 1e-3;
constexpr std::size_t most_names = 12;

// A fault that the unknowns can absorb leaves good residuals, and shows only here.
void warn_of_strain(OrbitSolution& solution) {
  const auto strain = [](const ParameterEstimate& estimate) {
    return std::abs(estimate.value - estimate.apriori) / estimate.apriori_sigma;
  };
  const ParameterEstimate* worst = nullptr;
  int count = 0;
  for (const ParameterEstimate& estimate : solution.parameters) {
    if (!(strain(estimate) > strained_sigmas)) continue;
    ++count;
    if (worst == nullptr || strain(estimate) > strain(*worst)) worst = &estimate;
  }
  if (worst == nullptr) return;
  solution.warnings.push_back(fmt::format(
      "{}{} is {:.0f} sigmas from its a priori value{}. The model may lack something, such as a "
      "manoeuvre, and then the covariance is optimistic",
      worst->name, worst->time ? " at " + worst->time->iso(TimeScale::utc, 0) + " UTC" : "",
      strain(*worst),
      count > 1 ? fmt::format(", and {} more are over {}", count - 1, strained_sigmas) : ""));
}

void warn_of_reweighting(const OrbitRun& run, OrbitSolution& solution) {
  for (std::size_t k = 0; k < solution.groups.size(); ++k) {
    const double factor = solution.groups[k].sigma_scale / run.measurements[k].sigma_scale;
    if (factor * run.reweighting.value_or(Reweighting()).target_rms < suspect_reweighting) continue;
    solution.warnings.push_back(fmt::format(
        "the sigmas of {} had to be scaled by {:.1f} to match their residuals. If that is an error "
        "of the model and not noise, the covariance is optimistic",
        solution.groups[k].name, factor));
  }
}

// See burns.hpp.
void warn_of_long_burns(const OrbitModel& model, OrbitSolution& solution) {
  for (const ManoeuvreFit& burn : solution.manoeuvres) {
    const auto point =
        std::ranges::lower_bound(solution.trajectory, burn.time, {}, &OrbitPoint::time);
    if (point == solution.trajectory.end()) continue;
    const double share = model.dynamics.gm_m3_s2 / std::pow(point->state.position_m.norm(), 3) *
                         std::pow(burn.planned.duration_s, 2) / 12;
    if (share * burn.delta_v_m_s.norm() <= burn.sigma_m_s || share < negligible_burn_share)
      continue;
    solution.warnings.push_back(
        fmt::format("{} lasts so much of an orbit that its model is off by up to {} %; list it "
                    "as several shorter burns",
                    burn.planned.name, internal::significant(100 * share, 2)));
  }
}

}  // namespace

std::string name_undetermined(const OrbitModel& model, const BlockSrif& information) {
  const Eigen::Index solved = model.parameters.solved();
  std::vector<std::string> faults;
  for (const std::vector<Eigen::Index>& together : information.undetermined()) {
    std::vector<std::string> names;
    for (const Eigen::Index unknown : together) {
      std::string name =
          unknown < solved
              ? model.parameters[model.parameters.estimated()[unknown]].about.name
              : fmt::format("landmark {}", model.landmarks[(unknown - solved) / 3].apriori.id);
      if (names.empty() || names.back() != name) names.push_back(std::move(name));
    }
    const std::size_t shown = std::min(names.size(), most_names);
    faults.push_back(
        fmt::format("{}{}{}", fmt::join(names.begin(), names.begin() + std::ptrdiff_t(shown), ", "),
                    shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : "",
                    names.size() > 1 ? " (which can change together)" : ""));
    if (faults.size() == most_names) break;
  }
  return fmt::format(
      "the data do not determine {}{}. Give them an a priori sigma, or do not solve for them",
      fmt::join(faults, "; "),
      faults.size() < information.undetermined().size() ? "; and others" : "");
}

void add_cautions(const OrbitModel& model, OrbitSolution& solution) {
  warn_of_strain(solution);
  warn_of_reweighting(model.run, solution);
  warn_of_long_burns(model, solution);
}

}  // namespace odcore
}  // namespace cometnav
