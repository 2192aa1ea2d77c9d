#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "choice/arrival.hpp"
#include "rebound/simplex.hpp"
#include "site/sky.hpp"

namespace cometnav {
namespace {

constexpr int releases_a_turn = 12;
constexpr int most_release_times = 96;
constexpr int tried_flight_times = 8;
constexpr std::size_t refined_releases = 4;
constexpr int release_evaluations = 60;
// These three are in the body's radius.
constexpr double site_normal_radii = 0.02;
constexpr double release_aim_radii = 2e-5;
constexpr double early_contact_radii = 2e-3;

class ReleaseProblem {
 public:
  ReleaseProblem(const FlightModel& model, const Trajectory& orbiter, const Eigen::Vector3d& site_m,
                 const ReleaseOptions& options)
      : model_(model),
        orbiter_(orbiter),
        options_(options),
        radius_m_(bounding_radius_m(model.surface.mesh())),
        most_impact_m_s_(most_impact_of_m_s(options.arrival, model)),
        site_(nearest_surface(model.surface, site_m)) {
    const Mesh& mesh = model.surface.mesh();
    const double reach_m = site_normal_radii * radius_m_;
    Eigen::Vector3d outward_m2 = 1e-6 * site_.normal;
    model.surface.visit_faces_near(site_.position_m, reach_m, [&](std::uint32_t face) {
      if ((mesh.face_centre_m(face) - site_.position_m).norm() < reach_m)
        outward_m2 += mesh.area_vector_m2(face);
      return reach_m;
    });
    site_.normal = outward_m2.normalized();
  }

  const SurfaceContact& site() const { return site_; }

  ReleaseTrial trial(const Epoch& time, double flight_s) const {
    if (options_.on_trial) options_.on_trial();
    const Trajectory::State carrier = orbiter_.at(time);
    const std::optional<Flight> aimed =
        aim(model_, to_ground(model_.rotation, time, carrier), time + flight_s, site_.position_m,
            release_aim_radii * radius_m_);
    if (!aimed) return {};
    ReleaseTrial found{*aimed,
                       to_j2000(model_.rotation, aimed->start).velocity_m_s - carrier.velocity_m_s};
    const Eigen::Vector3d& impact_m_s = aimed->end.velocity_m_s;
    const double separation_m_s = found.separation_m_s.norm();
    found.checks = {
        {"the flight's time", flight_s / hour_s, options_.arrival.most_flight_s / hour_s, "h"},
        {"the impact's speed", impact_m_s.norm(), most_impact_m_s_, "m/s"},
        {"the impact's angle",
         degrees(std::atan2(site_.normal.cross(impact_m_s).norm(), -site_.normal.dot(impact_m_s))),
         degrees(options_.arrival.most_impact_rad), "deg"},
        {"the separation's speed", separation_m_s, options_.most_separation_m_s, "m/s"}};
    if (options_.least_separation_m_s > 0)
      found.checks.push_back({"the least separation speed, against the one needed",
                              options_.least_separation_m_s, separation_m_s, "m/s"});
    const double early_m =
        (fly(model_, aimed->start, flight_s).end.position_m - site_.position_m).norm();
    if (early_m > early_contact_radii * radius_m_)
      found.checks.push_back({"the distance from the site at which it first meets the ground",
                              early_m, early_contact_radii * radius_m_, "m"});
    found.worst_share = 0;
    for (const ConstraintCheck& check : found.checks)
      found.worst_share = std::max(found.worst_share, check.miss / check.tolerance);
    return found;
  }

 private:
  const FlightModel& model_;
  const Trajectory& orbiter_;
  const ReleaseOptions& options_;
  double radius_m_;
  double most_impact_m_s_;
  SurfaceContact site_;
};

}  // namespace

ReleaseSearch find_release(const FlightModel& model, const Trajectory& orbiter,
                           const Eigen::Vector3d& site_m, const Interval& window,
                           const ReleaseOptions& options) {
  const double window_s = window.end - window.start;
  if (window_s < 0) throw InputError("the window of the release must not end before it starts");
  const ReleaseProblem problem(model, orbiter, site_m, options);
  const int steps = static_cast<int>(std::min<double>(
      std::ceil(window_s / rotation_period_s(model.rotation, window.start) * releases_a_turn),
      most_release_times));
  const Eigen::Vector2d steps_s(window_s / std::max(steps, 1),
                                options.arrival.most_flight_s / tried_flight_times);
  ReleaseSearch search{
      problem.site(),
      std::vector<ReleaseTrial>(static_cast<std::size_t>(steps + 1) * tried_flight_times)};
  tbb::parallel_for(0, static_cast<int>(search.grid.size()), [&](int k) {
    const auto [release, flight] = std::div(k, tried_flight_times);
    search.grid[k] =
        problem.trial(window.start + release * steps_s(0), (flight + 0.9) * steps_s(1));
  });
  std::erase_if(search.grid,
                [](const ReleaseTrial& trial) { return !std::isfinite(trial.worst_share); });
  if (search.grid.empty()) return search;

  std::vector<ReleaseTrial> refined(std::min(refined_releases, search.grid.size()));
  std::ranges::partial_sort_copy(search.grid, refined, {}, &ReleaseTrial::worst_share,
                                 &ReleaseTrial::worst_share);
  tbb::parallel_for(std::size_t{0}, refined.size(), [&](std::size_t k) {
    ReleaseTrial& best = refined[k];
    Eigen::VectorXd times_s =
        Eigen::Vector2d(best.flight.start.time - window.start, best.flight.duration_s());
    const auto cost = [&](const Eigen::VectorXd& tried_s) {
      ReleaseTrial trial = problem.trial(window.start + std::clamp(tried_s(0), 0.0, window_s),
                                         std::max(tried_s(1), steps_s(1) / 100));
      const double share = std::min(trial.worst_share, 1e9);
      if (share < best.worst_share) best = std::move(trial);
      return share;
    };
    descend_by_simplex(cost, steps_s / 2, release_evaluations, times_s);
  });
  search.best = std::ranges::min(refined, {}, &ReleaseTrial::worst_share);
  return search;
}

}  // namespace cometnav
