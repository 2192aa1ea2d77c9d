// What the tables, the summary and the report of a lander's attitude share.
#pragma once

#include <array>
#include <numbers>
#include <string>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/lander/attitude.hpp"

namespace cometnav::jobs {

inline constexpr std::array reading_use_names{"full", "half", "shaded", "rejected"};

inline const char* reference_of(const AttitudeScenario& scenario) {
  return scenario.spin ? "J2000" : "body";
}

inline Eigen::Vector3d sigmas_deg(const AttitudeFit& fit) {
  return degrees(1) * fit.covariance_rad2.diagonal().cwiseSqrt();
}

// Negative for a spin against the z axis; then its sigma.
inline std::pair<double, double> spin_period_s(const AttitudeFit& fit) {
  const double period = 2 * std::numbers::pi / fit.spin_rate_rad_s;
  return {period, period * fit.spin_rate_sigma_rad_s / fit.spin_rate_rad_s};
}

inline std::string spin_period_text(const AttitudeFit& fit) {
  return fit.spin_rate_rad_s == 0
             ? ""
             : fmt::format("{:.1f} ± {}", spin_period_s(fit).first,
                           internal::significant(spin_period_s(fit).second, 2));
}

}  // namespace cometnav::jobs
