#include "cometnav/internal/landing_trials.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/gravity.hpp"

#include "comet_shape.hpp"
#include "constants.hpp"
#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double trial_spin_rad_s = radians(700) / day_s;
constexpr double trial_orbit_m = 30'000;
constexpr double watched_s = 37 * hour_s;
// Instruments tell the contacts between hops that are longer than this.
constexpr double least_told_hop_s = 600;
constexpr std::size_t most_told_contacts = 5;

Epoch trial_epoch() {
  return Epoch::parse("2014-11-12T15:00:00", TimeScale::utc);
}

// The mass is spread as in the navigator's mesh, about a centre that is a little aside.
FlightModel trial_world(const CometOptions& options, bool is_true) {
  const Mesh model = generated_comet_model(options);
  Mesh mass = model;
  for (Eigen::Vector3d& vertex_m : mass.vertices_m) vertex_m.x() += is_true ? 20 : 0;
  return {
      RayCaster(is_true ? true_shape(options.seed, options.model_faces, options.roughness) : model),
      BodyRotation::from_elements(
          {.pole_dec_rad = radians(64), .spin_rate_rad_s = trial_spin_rad_s}),
      std::make_shared<PolyhedronField>(mass, (is_true ? 1.005 : 1) * generated_gm_m3_s2,
                                        PolyhedronOptions{.tolerance = 1e-3})};
}

RigidLander lander_of_any_build(Random& random) {
  RigidLander lander = three_legged_lander();
  if (random.uniform() < 0.4) {
    lander.points.erase(lander.points.begin(), lander.points.begin() + 3);
    lander.flywheel_n_m_s = 0;
    lander.tilt_sigma_rad = 2;
  }
  const double of_hull = random.uniform(0.2, 0.8);
  const double of_feet = random.uniform(0.1, 0.6);
  for (ContactPoint& point : lander.points)
    point.restitution = point.position_m.norm() > 1 ? of_feet : of_hull;
  lander.friction = random.uniform(0.2, 1);
  return lander;
}

std::vector<KnownContact> contacts_as_told(const Tumbling& truth, Random& random) {
  std::vector<KnownContact> contacts;
  for (const auto& [arrival, departure] : truth.contacts) {
    contacts.push_back(
        {.name = fmt::format("contact {}", contacts.size() + 1),
         .time = arrival.time + (departure.time - arrival.time) / 2 + random.uniform(-50, 50),
         .tolerance_s = 60 + (departure.time - arrival.time) / 2});
  }
  const auto& [touchdown, departure] = truth.contacts.front();
  contacts.back().tolerance_s = 60;
  contacts.back().time = truth.contacts.back().arrival.time + random.uniform(-50, 50);
  contacts.front() = {.name = "touchdown",
                      .time = touchdown.time,
                      .position_m = touchdown.position_m + 3 * random.normal_vector(),
                      .tolerance_m = 10,
                      .velocity_in_m_s = touchdown.velocity_m_s};
  if (random.uniform() < 0.5) {
    contacts.front().speed_out_m_s = departure.velocity_m_s.norm() + 0.02 * random.normal();
    contacts.front().speed_out_sigma_m_s = 0.02;
  }
  return contacts;
}

// Links start late and end early, as Philae's did, and only some losses are told. Half of the
// landers tell of their light too.
SiteScenario ground_as_told(const FlightModel& model, const RayCaster& true_surface,
                            const Tumbling& truth, Random& random) {
  const Epoch rest = truth.end.centre.time;
  const Eigen::Vector3d start_m = trial_orbit_m * random.normal_vector().normalized();
  const Eigen::Vector3d axis = start_m.cross(random.normal_vector()).normalized();
  SiteScenario scenario{
      {.body = {.rotation = model.rotation},
       .orbiter = Trajectory([=](const Epoch& time) {
         return Trajectory::State{Eigen::AngleAxisd(3.7e-6 * (time - rest), axis) * start_m};
       }),
       .orbiter_span = Interval{rest - hour_s, rest + watched_s + hour_s},
       .sun = Trajectory::fixed_at(3 * astronomical_unit_m * random.normal_vector().normalized())}};
  scenario.search_area = {truth.contacts.front().arrival.position_m, 2500};
  scenario.height_m = 1;
  const Forecast seen = forecast_contacts(scenario, true_surface, truth.end.centre.position_m,
                                          {rest, rest + watched_s}, 120);
  const auto tell = [&](const std::vector<Interval>& intervals, std::vector<Interval>& told,
                        HorizonEvent::Kind end) {
    for (const auto& [from, to] : intervals) {
      if (to - from < hour_s) continue;
      told.push_back(
          {from + random.uniform(0, 0.3) * (to - from), to - random.uniform(0, 0.1) * (to - from)});
      if (to - rest < watched_s - 1 && random.uniform() < 0.8)
        scenario.horizon_events.push_back({end, to + random.uniform(-1800, 1800), 1800});
    }
  };
  tell(seen.in_sight, scenario.link_windows, HorizonEvent::Kind::link_loss);
  if (random.uniform() < 0.5) return scenario;
  tell(seen.daylight, scenario.daylight, HorizonEvent::Kind::sunset);
  for (std::size_t k = 1; k < seen.daylight.size(); ++k) {
    const Interval night{seen.daylight[k - 1].end + 1800, seen.daylight[k].start - 1800};
    if (night.start < night.end) scenario.darkness.push_back(night);
  }
  return scenario;
}

}  // namespace

double level_of_truth(const LandingTrial& trial, const Location& location,
                      const RayCaster& surface) {
  const std::uint32_t face = nearest_surface(surface, trial.truth.end.centre.position_m).face;
  const auto facet = std::ranges::find(location.facets, face, &Location::Facet::face);
  return facet == location.facets.end() ? 1 : facet->level + facet->probability / 2;
}

RigidLander three_legged_lander() {
  RigidLander lander{.mass_kg = 98,
                     .inertia_kg_m2 = {14, 14.5, 17},
                     .flywheel_n_m_s = 5,
                     .run_down_s = 32 * 60,
                     .tilt_sigma_rad = radians(8),
                     .spin_rad_s = radians(0.7)};
  for (int leg = 0; leg < 3; ++leg)
    lander.points.push_back(
        {Eigen::AngleAxisd(leg * 2 * std::numbers::pi / 3, Eigen::Vector3d::UnitZ()) *
             Eigen::Vector3d(1.3, 0, -0.6),
         0.3});
  for (int corner = 0; corner < 8; ++corner)
    lander.points.push_back({{(corner & 1) != 0 ? 0.45 : -0.45, (corner & 2) != 0 ? 0.42 : -0.42,
                              (corner & 4) != 0 ? 0.4 : -0.25}});
  return lander;
}

LandingTrials::LandingTrials(const CometOptions& options)
    : model_(trial_world(options, false)),
      truth_(trial_world(options, true), trial_epoch()),
      roughness_(options.roughness) {}

std::optional<LandingTrial> LandingTrials::draw(std::uint64_t seed) const {
  Random random(derive_seed(seed, 700));
  const Eigen::Vector3d up = random.normal_vector().normalized();
  const Eigen::Vector3d down = (0.15 * random.normal_vector() - up).normalized();
  const Eigen::Vector3d above_m = 1.2 * truth_.radius_m() * up;
  const RayHit hit = truth_.surface().first_hit(above_m, down);
  if (!hit) return std::nullopt;
  const RigidLander lander = lander_of_any_build(random);
  const GroundState touchdown{trial_epoch(), above_m + hit.distance_m * down,
                              random.uniform(0.55, 0.9) * down};
  // Stones that even the true mesh lacks are half as steep as its relief.
  LandingTrial trial{tumble(truth_, lander,
                            about_to_land(truth_, lander, touchdown, derive_seed(seed, 701)),
                            {.longest_s = 12 * hour_s,
                             .least_hop_s = least_told_hop_s,
                             .roughness = roughness_ / 2,
                             .seed = seed})};
  const std::size_t count = trial.truth.contacts.size();
  if (trial.truth.ending != RestingEnd::at_rest || count < 2 || count > most_told_contacts)
    return std::nullopt;
  trial.contacts = contacts_as_told(trial.truth, random);
  trial.ground = ground_as_told(model_, truth_.surface(), trial.truth, random);
  if ((trial.truth.end.centre.position_m - trial.ground.search_area.centre_m).norm() > 2400)
    return std::nullopt;
  return trial;
}

}  // namespace cometnav
