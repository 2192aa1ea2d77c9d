#include "attitude/readings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace cometnav {
inline namespace lander {
namespace {

// What each explanation costs beforehand: a reading is shaded, or wild, only if that fits far
// better.
constexpr double half_shade_cost = 3;
constexpr double full_shade_cost = 5;
constexpr double rejection_cost = 16;

}  // namespace

AttitudeReadings::AttitudeReadings(const AttitudeScenario& scenario, const Interval& window)
    : scenario_(scenario) {
  for (const Panel& panel : scenario.panels) {
    const auto known = std::ranges::find(channels_, panel.channel);
    channel_of_panel_.push_back(static_cast<int>(known - channels_.begin()));
    if (known == channels_.end()) channels_.push_back(panel.channel);
  }
  const auto in_reference = [&scenario](const Epoch& time,
                                        const Eigen::Vector3d& j2000) -> Eigen::Vector3d {
    return scenario.spin ? j2000 : scenario.body.required_rotation().body_from_j2000(time) * j2000;
  };
  for (const auto& [time, channel, current_a] : scenario.currents.readings) {
    const auto known = std::ranges::find(channels_, channel);
    if (time < window.start || time > window.end || known == channels_.end()) continue;
    const Eigen::Vector3d sun_au =
        scenario.required_sun().at(time).position_m / astronomical_unit_m;
    readings_.push_back({time - window.start, static_cast<int>(known - channels_.begin()),
                         current_a, scenario.currents.sigma_a,
                         in_reference(time, sun_au.normalized() / sun_au.squaredNorm())});
    typical_current_a_ = std::max(typical_current_a_, current_a / 2);
  }
  double fields = 0;
  for (const auto& [time, lander_nt, orbiter_nt] : scenario.field.readings) {
    if (time < window.start || time > window.end) continue;
    for (int axis = 0; axis < 3; ++axis) {
      readings_.push_back({time - window.start, axis - 3, lander_nt(axis), scenario.field.sigma_nt,
                           in_reference(time, orbiter_nt)});
    }
    typical_field_nt_ += (orbiter_nt.norm() - typical_field_nt_) / ++fields;
  }
  std::ranges::stable_sort(readings_, {}, &ScalarReading::time_s);
  const double middle_s =
      readings_.empty() ? 0 : (readings_.front().time_s + readings_.back().time_s) / 2;
  middle_ = window.start + middle_s;
  for (ScalarReading& reading : readings_) reading.time_s -= middle_s;
}

std::string AttitudeReadings::name_of_source(int source) const {
  return source >= 0 ? channels_[source] + "_a"
                     : std::string("lander_") + "xyz"[source + 3] + "_nt";
}

double AttitudeReadings::ideal(const AttitudeState& state, const ScalarReading& reading) const {
  Eigen::Vector3d vector = state.reference_from_lander.transpose() * reading.vector;
  if (const double angle = state.spin_rate_rad_s * reading.time_s; angle != 0) {
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    vector.head<2>() =
        Eigen::Vector2d(c * vector.x() + s * vector.y(), c * vector.y() - s * vector.x());
  }
  if (!reading.is_current())
    return vector(reading.source + 3) + state.offset_nt(reading.source + 3);
  double facing_m2 = 0;
  for (std::size_t k = 0; k < channel_of_panel_.size(); ++k) {
    if (channel_of_panel_[k] != reading.source) continue;
    const Panel& panel = scenario_.panels[k];
    facing_m2 += state.gains(k) * panel.area_m2 * std::max(0.0, panel.normal.dot(vector));
  }
  return scenario_.currents.amps_per_m2 * facing_m2;
}

double AttitudeReadings::shaded(const ScalarReading& reading, double ideal_value, Use use) const {
  if (!reading.is_current()) return ideal_value;
  constexpr std::array shares{1.0, 0.5, 0.0, 1.0};
  return std::min(scenario_.currents.saturation_a,
                  shares.at(static_cast<std::size_t>(use)) * ideal_value);
}

double AttitudeReadings::sigma(const ScalarReading& reading, double blur) const {
  return reading.sigma + blur * (reading.is_current() ? typical_current_a_ : typical_field_nt_);
}

AttitudeReadings::Judgement AttitudeReadings::judge(const AttitudeState& state,
                                                    const ScalarReading& reading,
                                                    double blur) const {
  const double value = ideal(state, reading);
  Judgement best{Use::rejected, rejection_cost};
  for (const auto& [use, prior] :
       {std::pair{Use::full, 0.0}, {Use::half, half_shade_cost}, {Use::shaded, full_shade_cost}}) {
    const double miss = (reading.value - shaded(reading, value, use)) / sigma(reading, blur);
    if (miss * miss + prior < best.cost) best = {use, miss * miss + prior};
    if (!reading.is_current()) break;
  }
  return best;
}

}  // namespace lander
}  // namespace cometnav
