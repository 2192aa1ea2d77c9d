#include "odcore/orbit_scene.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>

#include <Eigen/Geometry>

namespace cometnav::test {
namespace {

constexpr double scene_step_s = 60;
constexpr double scene_interval_h = 3;

}  // namespace

OrbitScene::OrbitScene(OrbitTruth truth, std::uint64_t seed, double hours)
    : random(seed), truth_(std::move(truth)), hours_(hours) {
  for (int k = 0; k < 60; ++k) {
    const double z = 1 - (2 * k + 1) / 60.0;
    const double across = std::sqrt(1 - z * z);
    landmarks.push_back(
        {100 + k,
         {2200 * across * std::cos(2.4 * k), 1600 * across * std::sin(2.4 * k), 1400 * z}});
  }
  Vector6d y = truth_.start;
  for (int minute = 0; minute <= 60 * (hours + 24); ++minute) {
    constexpr double h = scene_step_s;
    const double t = minute * h;
    minutes_.push_back(y);
    if (t == truth_.burn_s && truth_.burn_duration_s == 0) y.tail<3>() += truth_.burn_m_s;
    const Vector6d k1 = rate(t + 1e-6, y);
    const Vector6d k2 = rate(t + h / 2, y + h / 2 * k1);
    const Vector6d k3 = rate(t + h / 2, y + h / 2 * k2);
    y += h / 6 * (k1 + 2 * k2 + 2 * k3 + rate(t + h - 1e-6, y + h * k3));
  }
}

Vector6d OrbitScene::rate(double time_s, const Vector6d& state) const {
  const double r = state.head<3>().norm();
  const Eigen::Vector3d up = state.head<3>() / r;
  const Eigen::Vector3d pole(std::cos(truth_.pole_dec_rad) * std::cos(truth_.pole_ra_rad),
                             std::cos(truth_.pole_dec_rad) * std::sin(truth_.pole_ra_rad),
                             std::sin(truth_.pole_dec_rad));
  const double sine = up.dot(pole);
  const Eigen::Vector3d flattening =
      1.5 * truth_.c20 * 1e6 / (r * r) * ((1 - 5 * sine * sine) * up + 2 * sine * pole);
  Vector6d derivative;
  derivative << state.tail<3>(), truth_.gm_m3_s2 / (r * r) * (flattening - up) +
                                     (truth_.radial_m_s2 ? truth_.radial_m_s2(time_s) : 0) * up;
  if (std::abs(time_s - truth_.burn_s) < truth_.burn_duration_s / 2)
    derivative.tail<3>() += truth_.burn_m_s / truth_.burn_duration_s;
  return derivative;
}

Epoch OrbitScene::at(double time_s) {
  return Epoch::from_seconds_since_j2000(0, TimeScale::tdb) + time_s;
}

Vector6d OrbitScene::state(const Epoch& time) const {
  return minutes_.at(std::lround((time - at(0)) / scene_step_s));
}

Eigen::Matrix3d OrbitScene::body_from_j2000(double time_s) const {
  const double changing_s = std::max(0.0, time_s - truth_.spin_change_from_s);
  const double meridian =
      truth_.spin_rad_s * time_s + truth_.spin_change_rad_s2 * changing_s * changing_s / 2;
  constexpr double quarter = std::numbers::pi / 2;
  return (Eigen::AngleAxisd(quarter + truth_.pole_ra_rad, Eigen::Vector3d::UnitZ()) *
          Eigen::AngleAxisd(quarter - truth_.pole_dec_rad, Eigen::Vector3d::UnitX()) *
          Eigen::AngleAxisd(meridian, Eigen::Vector3d::UnitZ()))
      .matrix()
      .transpose();
}

OrbitRun OrbitScene::run() const {
  const OrbitTruth usual;
  OrbitRun run{.dynamics = {.gm_m3_s2 = usual.gm_m3_s2, .harmonics = {.reference_radius_m = 1000}},
               .landmarks = landmarks,
               .output_step_s = 6 * 3600};
  run.dynamics.rotation =
      BodyRotation::from_elements({usual.pole_ra_rad, usual.pole_dec_rad, 0, usual.spin_rad_s});
  run.unknowns.position = run.unknowns.velocity = solved(unconstrained);
  return run;
}

MeasurementGroup OrbitScene::positions(double sigma_m) {
  MeasurementGroup group{.name = "positions"};
  for (int k = 0; k * scene_interval_h <= hours_; ++k) {
    const Epoch time = at(3600 * scene_interval_h * k);
    const Eigen::Vector3d noise = random.normal_vector();
    group.positions.push_back(
        {time, state(time).head<3>() + sigma_m * noise, Eigen::Vector3d::Constant(sigma_m)});
  }
  return group;
}

MeasurementGroup OrbitScene::images(const ImageErrors& errors) {
  MeasurementGroup group{.name = "landmarks", .image_correlation = errors.shared};
  for (int k = 0; k * scene_interval_h <= hours_; ++k) {
    const double time_s = 3600 * scene_interval_h * k;
    const Eigen::Vector3d position_m = state(at(time_s)).head<3>();
    const Eigen::Vector3d z = -position_m.normalized();
    const Eigen::Vector3d x = z.cross(Eigen::Vector3d(0.1, 0.7, -0.7)).normalized();
    ImageObservation image{.name = "image" + std::to_string(k),
                           .camera = "cam",
                           .time = at(time_s),
                           .pixel_rad = 1e-4};
    image.camera_from_j2000 << x.transpose(), z.cross(x).transpose(), z.transpose();

    const Eigen::Vector3d bias =
        errors.alignment_rad + errors.pointing_sigma_rad * random.normal_vector();
    const Eigen::Vector4d common =
        errors.sigma_rad * std::sqrt(errors.shared) *
        Eigen::Vector4d{random.normal(), random.normal(), random.normal(), random.normal()};
    const Eigen::AngleAxisd misalignment(
        bias.norm(), Eigen::Vector3d(-bias.y(), bias.x(), bias.z()).normalized());
    for (const Landmark& landmark : landmarks) {
      const Eigen::Vector3d point_m = body_from_j2000(time_s).transpose() * landmark.position_m;
      if (point_m.dot(position_m - point_m) < 0) continue;
      const Eigen::Vector2d plane =
          (misalignment * image.camera_from_j2000 * (point_m - position_m)).hnormalized();
      // Within the body's image, a twist or a zoom moves a landmark about as far as a shift does.
      const Eigen::Vector2d outward = plane / 0.06;
      const Eigen::Vector2d error =
          errors.sigma_rad * std::sqrt(1 - errors.shared) *
              Eigen::Vector2d{random.normal(), random.normal()} +
          common.head<2>() +
          (common(2) * outward + common(3) * Eigen::Vector2d(-outward.y(), outward.x())) / 2;
      image.landmarks.push_back(
          {.time = image.time,
           .landmark = landmark.id,
           .plane = plane + error,
           .plane_covariance = std::pow(errors.sigma_rad, 2) * Eigen::Matrix2d::Identity()});
    }
    group.images.push_back(std::move(image));
  }
  return group;
}

Estimate solved(double sigma) {
  return {Role::solved, {sigma}};
}

const ParameterEstimate& parameter(const OrbitSolution& solution, const std::string& name) {
  for (const ParameterEstimate& estimate : solution.parameters) {
    if (estimate.name == name) return estimate;
  }
  throw std::runtime_error("no parameter " + name + "; " + solution.reason);
}

const OrbitPoint& point_at(const OrbitSolution& solution, const Epoch& time) {
  for (const OrbitPoint& point : solution.trajectory) {
    if (std::abs(point.time - time) < 1e-4) return point;
  }
  throw std::runtime_error("no point at that time; " + solution.reason);
}

Vector6d state_of(const OrbitPoint& point) {
  return (Vector6d() << point.state.position_m, point.state.velocity_m_s).finished();
}

}  // namespace cometnav::test
