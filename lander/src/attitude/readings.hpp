// The readings of one window as single numbers, and what an attitude predicts for each.
#pragma once

#include <string>
#include <vector>

#include "cometnav/lander/attitude.hpp"

namespace cometnav {
inline namespace lander {

struct AttitudeState {
  Eigen::Matrix3d reference_from_lander = Eigen::Matrix3d::Identity();  ///< At the window's middle.
  double spin_rate_rad_s = 0;
  Eigen::VectorXd gains;  ///< Of each panel, about 1.
  Eigen::Vector3d offset_nt = Eigen::Vector3d::Zero();
};

struct ScalarReading {
  double time_s = 0;  ///< From the window's middle.
  /// A current's channel; or for the field, the axis less 3.
  int source = 0;
  double value = 0;
  double sigma = 0;
  /// In the reference: the Sun's direction over its distance squared in au, or the field.
  Eigen::Vector3d vector;

  bool is_current() const { return source >= 0; }
};

class AttitudeReadings {
 public:
  using Use = AttitudeFit::Use;

  AttitudeReadings(const AttitudeScenario& scenario, const Interval& window);

  const AttitudeScenario& scenario() const { return scenario_; }
  const Epoch& middle() const { return middle_; }
  /// In the order of time.
  const std::vector<ScalarReading>& all() const { return readings_; }
  double half_span_s() const { return readings_.empty() ? 0 : readings_.back().time_s; }
  std::string name_of_source(int source) const;

  /// With no shading and no saturation.
  double ideal(const AttitudeState& state, const ScalarReading& reading) const;
  double shaded(const ScalarReading& reading, double ideal_value, Use use) const;

  struct Judgement {
    Use use = Use::full;
    double cost = 0;  ///< Twice the negative log-likelihood, up to a constant.
  };
  /// The likeliest explanation of a reading, with its sigma widened by `blur` times the size of its
  /// kind.
  Judgement judge(const AttitudeState& state, const ScalarReading& reading, double blur) const;
  double sigma(const ScalarReading& reading, double blur) const;

 private:
  const AttitudeScenario& scenario_;
  Epoch middle_;
  std::vector<std::string> channels_;
  std::vector<int> channel_of_panel_;
  std::vector<ScalarReading> readings_;
  double typical_current_a_ = 0;
  double typical_field_nt_ = 0;
};

}  // namespace lander
}  // namespace cometnav
