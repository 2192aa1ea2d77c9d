#include "arrival/loop_closure.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "cometnav/astro/units.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr std::size_t partners_a_frame = 2;
constexpr double most_unlikeness_rad = radians(50);
// The rate is uncertain, so a nearer turn is a safer one.
constexpr double unlikeness_a_turn_rad = radians(4);
constexpr double most_turns_counted = 4;

// Where the boresight passes the origin.
Eigen::Vector3d aim_point_m(const Pose& pose) {
  const Eigen::Vector3d boresight = pose.camera_from_body.row(2);
  return pose.position_m - pose.position_m.dot(boresight) * boresight;
}

// As an angle between the lines of sight. The Sun, the range and the aim count for less.
double unlikeness_rad(const View& a, const View& b) {
  const double range_m = a.pose.position_m.norm();
  const double field_m = range_m * a.camera.pixel_angle_rad() * a.camera.width;
  return (a.pose.position_m.normalized() - b.pose.position_m.normalized()).norm() +
         0.5 * (a.towards_sun - b.towards_sun).norm() +
         0.2 * std::abs(std::log(b.pose.position_m.norm() / range_m)) +
         0.5 * (aim_point_m(a.pose) - aim_point_m(b.pose)).norm() / field_m;
}

}  // namespace

std::vector<FramePair> loop_pairs(const SpinModel& model, const TrackGraph& graph,
                                  bool across_groups_only) {
  const std::vector<View> views = model.views();
  const std::vector<std::size_t> groups = graph.groups();
  std::vector<FramePair> pairs;
  for (std::size_t i = 0; i < views.size(); ++i) {
    std::vector<std::pair<double, std::size_t>> partners;
    for (std::size_t j = i + 1; j < views.size(); ++j) {
      const double turns = model.spin_rad_s.norm() * (model.frames[j].time - model.frames[i].time) /
                           (2 * std::numbers::pi);
      const bool is_loop = turns > 0.5 && !across_groups_only;
      if ((!is_loop && groups[i] == groups[j]) || graph.was_tried({i, j})) continue;
      const double unlike_rad = unlikeness_rad(views[i], views[j]);
      if (unlike_rad < most_unlikeness_rad) {
        partners.emplace_back(
            unlike_rad + unlikeness_a_turn_rad * std::min(turns, most_turns_counted), j);
      }
    }
    std::ranges::sort(partners);
    partners.resize(std::min(partners.size(), partners_a_frame));
    for (const auto& [unlike_rad, j] : partners) pairs.emplace_back(i, j);
  }
  return pairs;
}

}  // namespace landmarks
}  // namespace cometnav
