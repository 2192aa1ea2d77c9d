#include "locate/horizons.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <Eigen/Geometry>

#include "cometnav/internal/random.hpp"

namespace cometnav {
inline namespace lander {
namespace {

// These are for a roughness of one. They were measured where rigid landers came to rest on
// generated ground, which is in hollows more often than not, and then widened until the regions
// held.
constexpr double mean_near_slope = 0.4;
constexpr std::array harmonic_slopes{0.35, 0.38, 0.24, 0.14,
                                     0.08, 0.07, 0.06};  // rms; from the mean up
constexpr double log_relief_sigma = 0.35;
constexpr double near_blur = 1;
constexpr double median_far_rise_rad = 0.05;
constexpr double log_far_rise_sigma = 1.3;
constexpr double far_blur_rad = 0.3;
constexpr double lift_in_edges = 1.2;
// The clearance over the skyline is found among these, each to stand for the step up to the next.
constexpr std::array clearance_steps_rad{0.08, 0.2, 0.5};

// Round the horizon, with the spectrum above.
template <int Count>
Eigen::Array<double, Count, 1> random_profile(internal::Random& random) {
  const auto azimuths_rad =
      Eigen::Array<double, Count, 1>::LinSpaced(0, 2 * std::numbers::pi * (Count - 1) / Count);
  Eigen::Array<double, Count, 1> profile = Eigen::Array<double, Count, 1>::Zero();
  for (std::size_t order = 0; order < harmonic_slopes.size(); ++order) {
    const double of_cosine = random.normal();
    const double of_sine = random.normal();
    profile += harmonic_slopes.at(order) *
               (of_cosine * (order * azimuths_rad).cos() + of_sine * (order * azimuths_rad).sin());
  }
  return profile;
}

}  // namespace

Horizons::Horizons(const RayCaster& surface, double roughness, double height_m)
    : surface_(surface),
      lift_m_(height_m + lift_in_edges * roughness * median_edge_length_m(surface.mesh())),
      roughness_(roughness) {
  const double profile_rms =
      Eigen::Map<const Eigen::Vector<double, harmonic_slopes.size()>>(harmonic_slopes.data())
          .norm();
  internal::Random random(1);
  for (int draw = 0; draw < count; ++draw) {
    const double relief = roughness * std::exp(log_relief_sigma * random.normal());
    const auto near = random_profile<azimuths>(random);
    const auto far = random_profile<azimuths>(random);
    for (int k = 0; k < azimuths; ++k) {
      near_slopes_.at(k)(draw) = static_cast<float>(relief * (mean_near_slope + near(k)));
      far_rises_rad_.at(k)(draw) = static_cast<float>(
          roughness * median_far_rise_rad * std::exp(log_far_rise_sigma * far(k) / profile_rms));
    }
  }
}

Horizons::Standpoint Horizons::on(std::uint32_t face) const {
  const Eigen::Vector3d up = surface_.mesh().area_vector_m2(face).normalized();
  Standpoint standpoint{surface_.mesh().face_centre_m(face) + lift_m_ * up};
  standpoint.local_from_body << up.unitOrthogonal().transpose(),
      up.cross(up.unitOrthogonal()).transpose(), up.transpose();
  return standpoint;
}

Horizons::Draws Horizons::in_sight(const Standpoint& standpoint,
                                   const Eigen::Vector3d& target_m) const {
  const Eigen::Vector3d line_m = target_m - standpoint.eye_m;
  const Eigen::Vector3d local = standpoint.local_from_body * line_m.normalized();
  const double level = std::max(1e-9, local.head<2>().norm());
  const auto sector =
      std::lround((std::atan2(local.y(), local.x()) / (2 * std::numbers::pi) + 1) * azimuths) %
      azimuths;
  const auto blurred = [this](const Draws& margins, double blur) -> Draws {
    return (0.5F + margins * static_cast<float>(1 / (blur * roughness_ + 1e-6))).max(0).min(1);
  };
  Draws over_near =
      blurred(static_cast<float>(local.z() / level) - near_slopes_.at(sector), near_blur);
  if (over_near.maxCoeff() == 0 ||
      surface_.blocked(standpoint.eye_m, line_m.normalized(), line_m.norm()))
    return Draws::Zero();

  const Eigen::Vector3d down =
      (local.z() * line_m.normalized() - standpoint.local_from_body.row(2).transpose()) / level;
  const auto is_clear_by = [&](double step_rad) {
    return !surface_.blocked(standpoint.eye_m,
                             (line_m.normalized() + roughness_ * step_rad * down).normalized(),
                             line_m.norm());
  };
  if (roughness_ == 0 || is_clear_by(clearance_steps_rad.back())) return over_near;
  const double clearance_rad = !is_clear_by(clearance_steps_rad[0]) ? clearance_steps_rad[0] / 2
                               : !is_clear_by(clearance_steps_rad[1])
                                   ? std::midpoint(clearance_steps_rad[0], clearance_steps_rad[1])
                                   : std::midpoint(clearance_steps_rad[1], clearance_steps_rad[2]);
  return over_near *
         blurred(static_cast<float>(roughness_ * clearance_rad) - far_rises_rad_.at(sector),
                 far_blur_rad);
}

}  // namespace lander
}  // namespace cometnav
