#include "lost/guess.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "surface/sphere_points.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double distant_radii = 30;
constexpr double greatest_searched_phase_rad = radians(135);

}  // namespace

Camera distant_camera(int side_px) {
  return {side_px, side_px, Eigen::Vector2d::Constant((side_px - 1) / 2.0),
          distant_radii * side_px / 2 * Eigen::Matrix2d::Identity()};
}

std::vector<View> distant_views(const Terrain& terrain, const Eigen::Vector3d& towards_sun,
                                int count, int side_px) {
  const Camera camera = distant_camera(side_px);
  std::vector<View> views;
  for (const Eigen::Vector3d& outward : sphere_points(count)) {
    if (outward.dot(towards_sun) < std::cos(greatest_searched_phase_rad)) continue;
    const Eigen::Vector3d x = outward.unitOrthogonal();
    Pose pose{.position_m = terrain.centre_m() + distant_radii * terrain.radius_m() * outward};
    pose.camera_from_body << x.transpose(), x.cross(outward).transpose(), -outward.transpose();
    views.push_back({camera, pose, towards_sun});
  }
  return views;
}

Eigen::Vector3d pivot_at_m(const Terrain& terrain, const View& view, const Eigen::Vector2d& pixel) {
  const Eigen::Vector3d& from_m = view.pose.position_m;
  const Eigen::Vector3d ray =
      view.pose.camera_from_body.transpose() * view.camera.direction(pixel).normalized();
  const RayHit hit = terrain.rays().first_hit(from_m, ray);
  return from_m + (hit ? hit.distance_m : (terrain.centre_m() - from_m).dot(ray)) * ray;
}

Pose pose_from(const Terrain& terrain, const View& distant, const Likeness& likeness,
               const Camera& chart) {
  const Eigen::Vector3d pivot_m = pivot_at_m(terrain, distant, likeness.in_view);
  const Eigen::Vector3d seen_m = distant.pose.to_camera(pivot_m);
  const double range_m = seen_m.norm() * distant.camera.pixel_angle_rad() /
                         (std::abs(likeness.factor) * chart.pixel_angle_rad());
  const Eigen::Vector3d direction = chart.direction(likeness.in_chart).normalized();
  const Eigen::Vector3d boresight = Eigen::Vector3d::UnitZ();
  const Eigen::Matrix3d camera_from_body =
      internal::shortest_turn(boresight, direction) *
      internal::rotation_by(std::arg(likeness.factor) * boresight) *
      internal::shortest_turn(seen_m, boresight) * distant.pose.camera_from_body;
  return {camera_from_body, pivot_m - range_m * camera_from_body.transpose() * direction};
}

Pose moved_about(const Pose& pose, const Eigen::Vector3d& pivot_m, const Eigen::Vector2d& shift_rad,
                 double log_range, const Eigen::Vector3d& turn_rad) {
  Eigen::Vector3d seen_m = pose.to_camera(pivot_m);
  seen_m.head<2>() += seen_m.z() * shift_rad;
  const Eigen::Matrix3d axes = internal::rotation_by(turn_rad) * pose.camera_from_body;
  return {axes, pivot_m - std::exp(log_range) * axes.transpose() * seen_m};
}

double apart_rad(const Pose& a, const Pose& b) {
  return internal::turn_of(a.camera_from_body * b.camera_from_body.transpose()).norm();
}

std::vector<Guess> best_distinct(std::vector<Guess> guesses, std::size_t most, double apart) {
  std::erase_if(guesses, [](const Guess& guess) { return !(guess.score > 0); });
  std::ranges::stable_sort(guesses, std::greater{}, &Guess::score);
  std::vector<Guess> kept;
  for (const Guess& guess : guesses) {
    if (kept.size() == most) break;
    const auto is_near = [&](const Guess& other) {
      return apart_rad(guess.pose, other.pose) < apart;
    };
    if (std::ranges::none_of(kept, is_near)) kept.push_back(guess);
  }
  return kept;
}

}  // namespace landmarks
}  // namespace cometnav
