#include "descent/asteroid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include <Eigen/Geometry>

#include "noise.h"

namespace descent {
namespace {

using Eigen::Vector3d;

constexpr int maplet_count = 300;
constexpr int maplet_cells = 24;
constexpr double cell_m = 3;
constexpr double maplet_sigma_m = 0.2;
constexpr int shape_rings = 30;

double spots(const Vector3d& point_m, double size_m) {
  return noise_spots(point_m.x() / size_m, point_m.y() / size_m, point_m.z() / size_m) - 0.5;
}

double hills_m(const Vector3d& up) {
  return radius_m + 30 * up.x() * up.y() * up.z() - 8 * (up.z() * up.z() - 1.0 / 3);
}

double ground_radius_m(const Vector3d& up) {
  return hills_m(up) + 4 * spots(radius_m * up, 20);
}

double height_above_ground_m(const Vector3d& point_m) {
  return point_m.norm() - ground_radius_m(point_m.normalized());
}

// Each size of spot fades as it comes near that of a pixel.
double albedo_at(const Vector3d& point_m, double pixel_m) {
  double albedo = 1;
  for (const double size_m : {27.0, 9.0, 3.0, 1.0, 0.33}) {
    const double share = std::min(size_m / pixel_m - 1, 1.0);
    if (share > 0) albedo += 0.45 * share * spots(point_m, size_m);
  }
  return albedo;
}

// In the body frame. Rays that graze the limb miss.
std::optional<double> distance_to_ground_m(const Vector3d& from_m, const Vector3d& ray) {
  const double ahead_m = -from_m.dot(ray);
  const double depth2_m2 = radius_m * radius_m - from_m.squaredNorm() + ahead_m * ahead_m;
  if (ahead_m < 0 || depth2_m2 < 0.1 * radius_m * radius_m) return std::nullopt;
  double distance_m = ahead_m - std::sqrt(depth2_m2);
  for (int step = 0; step < 8; ++step) {
    const double height_m = height_above_ground_m(from_m + distance_m * ray);
    distance_m += height_m * radius_m / std::sqrt(depth2_m2);
    if (std::abs(height_m) < 2e-4 * distance_m) break;
  }
  return distance_m;
}

// Lommel and Seeliger's law.
double radiance(const Vector3d& from_m, const Vector3d& ray, const Vector3d& sun) {
  const std::optional<double> distance_m = distance_to_ground_m(from_m, ray);
  if (!distance_m) return 0;
  const Vector3d point_m = from_m + *distance_m * ray;
  const double height_m = height_above_ground_m(point_m);
  Vector3d normal;
  for (int axis = 0; axis < 3; ++axis)
    normal(axis) = height_above_ground_m(point_m + Vector3d::Unit(axis)) - height_m;
  const double lit = std::max(0.0, normal.dot(sun));
  return albedo_at(point_m, *distance_m / focal_px) * lit /
         (lit + std::abs(normal.dot(ray)) + 1e-9);
}

Vector3d direction_of(double longitude_rad, double z) {
  return Eigen::AngleAxisd(longitude_rad, Vector3d::UnitZ()) * Vector3d(std::sqrt(1 - z * z), 0, z);
}

// `values` gets the heights, and below them the albedos.
cometnav::MapletGrid survey_maplet(int number, cometnav::Image<float>& values, Lander& dice) {
  constexpr int n = maplet_cells;
  const Vector3d up = direction_of(2.39996 * number, 1 - (2 * number + 1.0) / maplet_count);
  const Vector3d east = up.unitOrthogonal();
  const auto ground_at = [&](double i, double j) {
    Vector3d point_m =
        ground_m(up) + cell_m * ((i - n / 2.0) * east + (j - n / 2.0) * up.cross(east));
    for (int step = 0; step < 3; ++step) point_m -= height_above_ground_m(point_m) * up;
    return point_m;
  };
  for (int j = 0; j <= n; ++j) {
    for (int i = 0; i <= n; ++i) {
      values(i, j) = static_cast<float>((ground_at(i, j) - ground_m(up)).dot(up));
      values(i, n + 1 + j) = static_cast<float>(albedo_at(ground_at(i + 0.5, j + 0.5), cell_m) +
                                                0.02 * noise_normal(&dice.random));
    }
  }
  cometnav::MapletGrid grid{
      .id = number,
      .origin_m = ground_m(up) + dice.draw(maplet_sigma_m),
      .covariance_m2 = maplet_sigma_m * maplet_sigma_m * Eigen::Matrix3d::Identity(),
      .cell_m = cell_m,
      .heights_m = values.view().window(0, 0, n + 1, n + 1),
      .albedo = values.view().window(0, n + 1, n, n)};
  grid.maplet_from_body << east.transpose(), up.cross(east).transpose(), up.transpose();
  return grid;
}

// It has the hills, and none of the bumps on them.
cometnav::CoarseMesh survey_shape() {
  constexpr std::uint32_t around = 2 * shape_rings;
  constexpr double step_rad = std::numbers::pi / shape_rings;
  cometnav::CoarseMesh mesh{.sigma_m = 0.9};
  for (std::uint32_t ring = 0; ring <= shape_rings; ++ring) {
    for (std::uint32_t k = 0; k < around; ++k) {
      const Vector3d up = direction_of(k * step_rad, std::cos(ring * step_rad));
      mesh.vertices_m.emplace_back((hills_m(up) * up).cast<float>());
      if (ring == shape_rings) continue;
      const std::uint32_t here = ring * around + k;
      const std::uint32_t next = ring * around + (k + 1) % around;
      mesh.faces.push_back({here, here + around, next + around});
      mesh.faces.push_back({here, next + around, next});
    }
  }
  return mesh;
}

Eigen::Matrix3d turned_by(const Vector3d& turn_rad) {
  return Eigen::AngleAxisd(turn_rad.norm(), turn_rad.normalized()).matrix();
}

}  // namespace

Eigen::Matrix3d body_from_j2000(double time_s) {
  return Eigen::AngleAxisd(-spin_rate_rad_s * time_s, Vector3d::UnitZ()).matrix();
}

Vector3d ground_m(const Vector3d& up) {
  return ground_radius_m(up) * up;
}

std::vector<std::byte> surveyed_map() {
  Lander dice;
  std::vector values(maplet_count,
                     cometnav::Image<float>(maplet_cells + 1, 2 * (maplet_cells + 1)));
  const cometnav::CoarseMesh mesh = survey_shape();
  // The same few maplets are seen again and again, so their errors count as a shift too.
  cometnav::FlightMap map{.shift_sigma_m = 2 * maplet_sigma_m, .shape = mesh.shape()};
  for (int k = 0; k < maplet_count; ++k) map.maplets.push_back(survey_maplet(k, values[k], dice));
  return map_block_of(map);
}

void Lander::fly_to(double later_s) {
  constexpr double j2 = 0.02;
  while (time_s < later_s && height_m() > 0) {
    const double step_s = std::min(1.0, later_s - time_s);
    position_m += step_s / 2 * velocity_m_s;
    const double distance_m = position_m.norm();
    const Vector3d up = position_m / distance_m;
    const Vector3d flattening = 1.5 * j2 * std::pow(radius_m / distance_m, 2) *
                                ((1 - 5 * up.z() * up.z()) * up + 2 * up.z() * Vector3d::UnitZ());
    velocity_m_s -= step_s * (gm_m3_s2 / (distance_m * distance_m) * (up + flattening) +
                              1e-7 * sun_position_m.normalized());
    position_m += step_s / 2 * velocity_m_s;
    time_s += step_s;
  }
}

double Lander::height_m() const {
  return height_above_ground_m(body_from_j2000(time_s) * position_m);
}

void Lander::burn(const Vector3d& delta_v_m_s) {
  velocity_m_s += delta_v_m_s + draw(0.02 * delta_v_m_s.norm());
}

Vector3d Lander::draw(double sigma) {
  return sigma * Vector3d{noise_normal(&random), noise_normal(&random), noise_normal(&random)};
}

cometnav::Image<std::uint16_t> Lander::photograph(const Eigen::Matrix3d& camera_from_j2000,
                                                  bool dusty) {
  const Eigen::Matrix3d turn = body_from_j2000(time_s);
  const Eigen::Matrix3d body_from_camera =
      turn * camera_from_j2000.transpose() * turned_by(alignment_rad + draw(pointing_sigma_rad));
  const Vector3d sun = turn * sun_position_m.normalized();
  cometnav::Image<std::uint16_t> pixels(side_px, side_px);
  for (int line = 0; line < side_px; ++line) {
    for (int sample = 0; sample < side_px; ++sample) {
      const Vector3d ray(sample - (side_px - 1) / 2.0, line - (side_px - 1) / 2.0, focal_px);
      double signal_dn =
          3000 * radiance(turn * position_m, body_from_camera * ray.normalized(), sun);
      if (dusty) {
        const double grains = noise_spots(sample / 1.5, line / 1.5, std::round(time_s));
        signal_dn = 0.6 * signal_dn + 500 + 15'000 * std::max(0.0, grains - 0.9);
      }
      pixels(sample, line) = static_cast<std::uint16_t>(std::min(
          4095.0, 229.5 + signal_dn + std::sqrt(9 + signal_dn / 17) * noise_normal(&random)));
    }
  }
  return pixels;
}

double Lander::range_m(const Vector3d& beam) {
  const Eigen::Matrix3d turn = body_from_j2000(time_s);
  return distance_to_ground_m(turn * position_m, turn * beam).value_or(0) +
         range_sigma_m * noise_normal(&random);
}

}  // namespace descent
