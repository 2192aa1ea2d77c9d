#include "cometnav/internal/force_terms.hpp"

#include <algorithm>
#include <optional>

#include "kernels/axes.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// The sample before `time`, unless that is in a gap.
std::optional<std::size_t> sample_before(const ComaSeries& series, const Epoch& time) {
  const auto after = std::ranges::upper_bound(series.times, time);
  if (after == series.times.begin() || after == series.times.end() ||
      *after - after[-1] > series.longest_gap_s) {
    return std::nullopt;
  }
  return after - 1 - series.times.begin();
}

}  // namespace

Eigen::Vector3d SolarTide::acceleration(const Input& at, Partials* partials) const {
  return tidal_acceleration(sun_gm_m3_s2, at.position_m, at.sun_m, partials);
}

std::vector<ModelParameter> SolarPressure::coefficients() const {
  return {{"srp_scale", "", 1}, {"srp_across.1"}, {"srp_across.2"}};
}

// The first axis across the Sun line leans towards the ecliptic's north pole.
Eigen::Vector3d SolarPressure::acceleration(const Input& at, Partials* partials) const {
  ForcePartials own;
  const Eigen::Vector3d nominal = solar_pressure_acceleration(craft_, at, shadow_radius_m_,
                                                              partials != nullptr ? &own : nullptr);
  const double scale = at.coefficients[0];
  const Eigen::Vector3d shares(0, at.coefficients[1], at.coefficients[2]);
  if (partials == nullptr && shares.isZero(0)) return scale * nominal;

  const Eigen::Vector3d ecliptic_pole(0, -0.397777, 0.917482);
  const Direction push(nominal);
  const OrbitAxes axes(at.position_m - at.sun_m, ecliptic_pole);
  const Eigen::Vector3d across = axes.j2000_from_orbit() * shares;
  if (partials != nullptr) {
    ForcePartials of_axes;
    if (!shares.isZero(0)) axes.add_partials(push.length * shares, of_axes);
    const Eigen::Matrix3d by_nominal =
        scale * Eigen::Matrix3d::Identity() + across * push.unit.transpose();
    partials->by_position = by_nominal * own.by_position + of_axes.by_position;
    partials->by_sun = by_nominal * own.by_sun - of_axes.by_position;
    partials->by_coefficient << nominal, push.length * axes.j2000_from_orbit().rightCols<2>();
  }
  return scale * nominal + push.length * across;
}

std::vector<ModelParameter> ComaDrag::coefficients() const {
  return {{"drag_scale", "", 1}};
}

std::vector<Epoch> ComaDrag::breaks() const {
  return series_ != nullptr ? series_->times : std::vector<Epoch>();
}

Eigen::Vector3d ComaDrag::unscaled(const Input& at, ForcePartials* partials) const {
  const auto sample = series_ != nullptr ? sample_before(*series_, at.piece_middle) : std::nullopt;
  if (!sample) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const ComaSpecies& gas : coma_) sum += drag_acceleration(*craft_, gas, at, partials);
    return sum;
  }
  const ComaSeries& series = *series_;
  const std::size_t k = *sample;
  const double u = (at.time - series.times[k]) / (series.times[k + 1] - series.times[k]);
  if (series.densities_kg_m3.empty())
    return (1 - u) * series.accelerations_m_s2[k] + u * series.accelerations_m_s2[k + 1];
  const double density = (1 - u) * series.densities_kg_m3[k] + u * series.densities_kg_m3[k + 1];
  return drag_acceleration(*craft_, density, series.speed_m_s, at, partials);
}

Eigen::Vector3d ComaDrag::acceleration(const Input& at, Partials* partials) const {
  const double scale = at.coefficients[0];
  if (partials == nullptr) return scale * unscaled(at, nullptr);
  ForcePartials own;
  const Eigen::Vector3d drag = unscaled(at, &own);
  partials->add(own, scale);
  partials->by_coefficient.col(0) = drag;
  return scale * drag;
}

std::vector<ModelParameter> EmpiricalAcceleration::coefficients() const {
  return {{"acceleration.radial", "m/s2"},
          {"acceleration.transverse", "m/s2"},
          {"acceleration.normal", "m/s2"}};
}

Eigen::Vector3d EmpiricalAcceleration::acceleration(const Input& at, Partials* partials) const {
  const OrbitAxes axes(at.position_m, at.velocity_m_s);
  const Eigen::Vector3d components(at.coefficients.data());
  if (partials != nullptr) {
    partials->by_coefficient = axes.j2000_from_orbit();
    axes.add_partials(components, *partials);
  }
  return axes.j2000_from_orbit() * components;
}

}  // namespace odcore
}  // namespace cometnav
