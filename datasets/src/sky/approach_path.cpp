#include "sky/approach_path.hpp"

#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/integrator.hpp"
#include "cometnav/odcore/forces.hpp"

#include "constants.hpp"
#include "noise.hpp"

namespace cometnav {
inline namespace datasets {
namespace {

using BothStates = Eigen::Matrix<double, 12, 1>;

constexpr double approach_sunlight_m_s2 = 2.2e-8;

struct ApproachMotion final : DifferentialEquation {
  void rate(double /*time*/, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override {
    const auto pull = [](double gm, const Eigen::Vector3d& r) -> Eigen::Vector3d {
      return -gm / std::pow(r.norm(), 3) * r;
    };
    const Eigen::Vector3d craft = state.head<3>();
    const Eigen::Vector3d comet = state.segment<3>(6);
    derivative << state.segment<3>(3),
        pull(generated_gm_m3_s2, craft) + pull(sun_gm_m3_s2, comet + craft) -
            pull(sun_gm_m3_s2, comet) + approach_sunlight_m_s2 * comet.normalized(),
        state.tail<3>(), pull(sun_gm_m3_s2, comet);
  }
};

}  // namespace

// Each leg aims a little to another side, which is what tells the range.
ApproachPath fly_approach(std::uint64_t seed, const std::vector<double>& times_s) {
  Random random(derive_seed(seed, 700));
  const Eigen::Vector3d outward = random.normal_vector().normalized();
  const Eigen::Vector3d side = outward.cross(random.normal_vector()).normalized();
  const Eigen::Vector3d up = outward.cross(side);
  const Eigen::Vector3d sunward = std::cos(radians(40)) * outward + std::sin(radians(40)) * up;
  const std::map<double, Eigen::Vector3d> velocities_before{
      {-2 * day_s, -100 * (outward + 0.08 * up)},
      {-7 * day_s, -500 * (outward + 0.08 * up + 0.05 * side)}};

  ApproachPath path;
  for (const double time_s : times_s) path.states[time_s];
  for (const auto& [time_s, velocity_m_s] : velocities_before) {
    path.states[time_s];
    path.states[time_s - 1];
  }
  BothStates state;
  state << 400e3 * (0.95 * outward + 0.3 * side), -10 * outward,
      -3.6 * astronomical_unit_m * sunward, 9e3 * sunward + 11e3 * side;
  ApproachMotion motion;
  Integrator integrator(BothStates::Constant(1e-6));
  integrator.start(motion, 0, state);
  for (auto& [time_s, reached] : path.states) {
    while (integrator.time() > time_s) {
      if (!integrator.step_towards(time_s))
        throw InputError("the generated approach hits the comet");
    }
    state = integrator.state();
    reached = {{state.head<3>(), state.segment<3>(3)}, {state.segment<3>(6), state.tail<3>()}};
    if (const auto before = velocities_before.find(time_s); before != velocities_before.end()) {
      path.burns.push_back({time_s, state.segment<3>(3) - before->second});
      state.segment<3>(3) = before->second;
      integrator.start(motion, time_s, state);
    }
  }
  return path;
}

}  // namespace datasets
}  // namespace cometnav
