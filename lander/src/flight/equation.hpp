// A lander's equation of motion in J2000. The state is position and velocity, and times are
// seconds from the flight's start.
#pragma once

#include "cometnav/internal/force_sum.hpp"

#include "flight/leg.hpp"

namespace cometnav {
inline namespace lander {

class LanderEquation final : public DifferentialEquation {
 public:
  /// Throws InputError.
  LanderEquation(const FlightModel& model, const Epoch& start);

  /// Begins the next piece of time in which the forces are smooth, and returns where it ends.
  double begin_piece(double duration_s);
  void begin_step(double time_s);

  void rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override;

  LocalSpin spin;
  double greatest_acceleration_m_s2 = 0;  // since the step began

 private:
  const FlightModel& model_;
  Epoch start_;
  Epoch piece_end_;
  ForceSum small_forces_;
  Eigen::VectorXd coefficients_;
  bool uses_sun_ = false;
  double last_acceleration_m_s2_ = 0;
};

}  // namespace lander
}  // namespace cometnav
