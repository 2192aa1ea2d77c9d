#include "descent/descent.hpp"

#include <array>
#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include "noise.h"

namespace descent {
namespace {

using Eigen::Vector3d;

constexpr double interval_s = 60;
constexpr int last_frame = 40;
constexpr int frames_a_burn = 2;
constexpr int false_burn_frame = 19;
constexpr double first_height_m = 750;
constexpr double height_ratio = 0.9;  // from frame to frame
constexpr double fall_s = 120;        // from the last frame to the ground

// Straight above the site, which turns with the body. After the last frame comes the site itself.
Vector3d waypoint_m(const Vector3d& site_m, double time_s) {
  const double frames = time_s / interval_s;
  const double height_m = frames > last_frame ? 0 : first_height_m * std::pow(height_ratio, frames);
  return body_from_j2000(time_s).transpose() * (site_m + height_m * site_m.normalized());
}

cometnav::FlightSetup setup_for(const cometnav::FlightMap& map, const Vector3d& site_m) {
  const cometnav::Epoch start;
  cometnav::FlightSetup setup{
      .camera = {.width = side_px,
                 .height = side_px,
                 .principal_point_px = Eigen::Vector2d::Constant((side_px - 1) / 2.0),
                 .pixel_from_plane = focal_px * Eigen::Matrix2d::Identity()},
      .dynamics = {.gm_m3_s2 = gm_m3_s2,
                   .rotation =
                       cometnav::steady_rotation(start, body_from_j2000(0), spin_rate_rad_s),
                   .sun = cometnav::steady_motion(start, {sun_position_m})},
      .radius_m = radius_m,
      .time = start,
      .state = {waypoint_m(site_m, 0)},
      .position_sigma_m = 15,
      .velocity_sigma_m_s = 0.01,
      // The body's flattening is not in the model.
      .acceleration_sigma_m_s2 = 2e-6,
      .acceleration_correlation_s = 1800,
      .pointing_sigma_rad = pointing_sigma_rad,
      .alignment_sigma_rad = alignment_sigma_rad,
      // At such wide angles the maplets of a frame err alike.
      .landmark_correlation = 0.3,
      .search_px = 32,
      .tracks_features = true};
  map.give_to(setup);
  return setup;
}

Eigen::Matrix3d looking_down(const Vector3d& position_m) {
  const Vector3d down = -position_m.normalized();
  const Vector3d east = down.cross(Vector3d::UnitZ()).normalized();
  return (Eigen::Matrix3d() << east, down.cross(east), down).finished().transpose();
}

// Gravity hardly changes over so short a hop, so the miss over the time gives the burn.
bool steer(cometnav::FlightLoop& loop, Lander& lander, const Vector3d& site_m, double hop_s) {
  const cometnav::Epoch now = loop.estimate().time;
  const std::optional<cometnav::FlightPlan> coast = loop.plan(now + hop_s);
  if (!coast) return false;
  const Vector3d burn_m_s =
      (waypoint_m(site_m, lander.time_s + hop_s) - coast->state.position_m) / hop_s;
  lander.burn(burn_m_s);
  return loop.manoeuvre(now, burn_m_s, 0.02 * burn_m_s.norm());
}

Step navigate(cometnav::FlightLoop& loop, Lander& lander, const Vector3d& believed_m,
              Trouble trouble) {
  const cometnav::Epoch now = cometnav::Epoch() + lander.time_s;
  const Eigen::Matrix3d attitude = looking_down(believed_m);
  cometnav::Image<std::uint16_t> pixels =
      lander.photograph(attitude, trouble == Trouble::dust && lander.height_m() < 100);
  if (trouble == Trouble::lost_frames && noise_uniform(&lander.random) < 0.25)
    pixels = {side_px, side_px};
  const cometnav::FlightResult result = loop.process({now, 1, attitude, pixels.view()});
  loop.add_range({now, attitude.row(2), lander.range_m(attitude.row(2)), range_sigma_m});

  const Vector3d error_m = loop.estimate().state.position_m - lander.position_m;
  const Eigen::Matrix3d covariance_m2 = loop.estimate().covariance.topLeftCorner<3, 3>();
  return {lander.height_m(),
          result.status,
          result.recovered,
          error_m.norm(),
          std::sqrt(covariance_m2.trace()),
          error_m.dot(covariance_m2.llt().solve(error_m))};
}

}  // namespace

std::string_view name_of(Trouble trouble) {
  return std::array{"none", "lost frames", "dust", "false burn"}[static_cast<std::size_t>(trouble)];
}

Flight fly(const cometnav::FlightMap& map, std::uint64_t seed, Trouble trouble) {
  Lander lander{.random = seed << 40};
  const Vector3d site_m = ground_m((Vector3d(1, 0, 0.2) + lander.draw(0.15)).normalized());
  const cometnav::FlightSetup setup = setup_for(map, site_m);
  lander.position_m = setup.state.position_m + lander.draw(setup.position_sigma_m);
  lander.velocity_m_s = lander.draw(setup.velocity_sigma_m_s);
  lander.alignment_rad = lander.draw(alignment_sigma_rad);

  std::optional<cometnav::FlightLoop> loop = cometnav::FlightLoop::create(setup);
  Flight flight;
  for (int number = 0; loop && number <= last_frame; ++number) {
    const cometnav::Epoch now = setup.time + number * interval_s;
    const std::optional<cometnav::FlightPlan> plan = loop->plan(now);
    if (!plan) break;
    lander.fly_to(number * interval_s);
    flight.steps.push_back(navigate(*loop, lander, plan->state.position_m, trouble));
    if (trouble == Trouble::false_burn && number == false_burn_frame &&
        !loop->manoeuvre(now, lander.draw(0.03), 1e-3))
      break;
    if (number % frames_a_burn == 0 &&
        !steer(*loop, lander, site_m, number < last_frame ? frames_a_burn * interval_s : fall_s))
      break;
  }
  lander.fly_to(lander.time_s + 10 * fall_s);
  flight.miss_m = (body_from_j2000(lander.time_s) * lander.position_m - site_m).norm();
  return flight;
}

}  // namespace descent
