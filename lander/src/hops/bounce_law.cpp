#include "hops/bounce_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

namespace cometnav {
inline namespace lander {
namespace {

// A lander that spins can leave faster than it came.
constexpr double most_kept_speed = 1.5;
constexpr double kept_logit_if_square = -1.4;
constexpr double kept_logit_if_grazing = -0.22;
constexpr double kept_logit_sigma = 0.65;
// The tangent of the lobe's angle from the normal, after a grazing arrival.
constexpr double lobe_lean = 1.2;
constexpr double lobe_concentration = 4.5;
constexpr double share_outside_lobe = 0.15;

}  // namespace

BounceLaw::BounceLaw(const Eigen::Vector3d& velocity_in_m_s, const Eigen::Vector3d& normal)
    : normal_(normal), most_speed_m_s_(most_kept_speed * velocity_in_m_s.norm()) {
  const Eigen::Vector3d way = velocity_in_m_s.normalized();
  const Eigen::Vector3d along = way - normal.dot(way) * normal;
  lobe_ = (normal + lobe_lean * along).normalized();
  mean_logit_ = std::lerp(kept_logit_if_square, kept_logit_if_grazing, along.norm());
}

// The lobe is von Mises and Fisher's. What would go into the ground is mirrored out of it.
Eigen::Vector3d BounceLaw::draw(internal::Random& random) const {
  Eigen::Vector3d way = random.normal_vector().normalized();
  if (random.uniform() > share_outside_lobe) {
    const double cosine =
        1 + std::log(std::lerp(std::exp(-2 * lobe_concentration), 1.0, random.uniform())) /
                lobe_concentration;
    way = cosine * lobe_ +
          std::sqrt(std::max(0.0, 1 - cosine * cosine)) * lobe_.cross(way).normalized();
  }
  way -= 2 * std::min(0.0, normal_.dot(way)) * normal_;
  return most_speed_m_s_ / (1 + std::exp(-mean_logit_ - kept_logit_sigma * random.normal())) * way;
}

double BounceLaw::log_density(const Eigen::Vector3d& velocity_out_m_s) const {
  constexpr double two_pi = 2 * std::numbers::pi;
  const double speed_m_s = velocity_out_m_s.norm();
  const double share = speed_m_s / most_speed_m_s_;
  if (!(share < 1 && normal_.dot(velocity_out_m_s) > 0)) return -INFINITY;
  const Eigen::Vector3d way = velocity_out_m_s / speed_m_s;
  const auto in_lobe = [this](const Eigen::Vector3d& each) {
    return lobe_concentration * std::exp(lobe_concentration * (lobe_.dot(each) - 1)) /
           (1 - std::exp(-2 * lobe_concentration));
  };
  const double of_way = std::lerp(in_lobe(way) + in_lobe(way - 2 * normal_.dot(way) * normal_), 1.0,
                                  share_outside_lobe) /
                        two_pi;
  const double sigmas = (std::log(share / (1 - share)) - mean_logit_) / kept_logit_sigma;
  return std::log(of_way /
                  (std::sqrt(two_pi) * kept_logit_sigma * (1 - share) * std::pow(speed_m_s, 3))) -
         sigmas * sigmas / 2;
}

Eigen::Vector3d tilted_at_random(const Eigen::Vector3d& normal, double roughness,
                                 internal::Random& random) {
  return (normal + roughness / std::numbers::sqrt2 * normal.cross(random.normal_vector()))
      .normalized();
}

}  // namespace lander
}  // namespace cometnav
