#include "flight/equation.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/force_terms.hpp"

namespace cometnav {
inline namespace lander {
namespace {

// Near the surface a sphere's shadow will not do, so the mesh casts it.
class SolarPressureOverTerrain final : public ForceModel {
 public:
  explicit SolarPressureOverTerrain(const FlightModel& model)
      : surface_(model.surface), in_sunlight_(model.forces.craft, 0) {}

  std::vector<ModelParameter> coefficients() const override { return in_sunlight_.coefficients(); }

  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override {
    if (!surface_.blocked(at.body_from_j2000 * at.position_m,
                          at.body_from_j2000 * at.sun_m.normalized())) {
      return in_sunlight_.acceleration(at, partials);
    }
    if (partials != nullptr) partials->by_coefficient.setZero();
    return Eigen::Vector3d::Zero();
  }

 private:
  const RayCaster& surface_;
  SolarPressure in_sunlight_;
};

ForceList small_forces_of(const FlightModel& model) {
  const SmallForces& forces = model.forces;
  ForceList list;
  if (forces.coma)
    list.push_back(std::make_shared<ComaDrag>(&forces.craft, std::span(&*forces.coma, 1), nullptr));
  if (forces.solar_tide) list.push_back(std::make_shared<SolarTide>());
  if (forces.solar_pressure) list.push_back(std::make_shared<SolarPressureOverTerrain>(model));
  list.insert(list.end(), forces.added.begin(), forces.added.end());
  return list;
}

}  // namespace

LanderEquation::LanderEquation(const FlightModel& model, const Epoch& start)
    : model_(model), start_(start), piece_end_(start) {
  const SmallForces& forces = model.forces;
  const bool needs_sun = forces.solar_pressure || forces.solar_tide ||
                         (forces.coma && forces.coma->day_night_contrast != 0);
  if (needs_sun && !forces.sun) throw InputError("the forces asked for need the Sun's position");
  uses_sun_ = needs_sun || (forces.sun && !forces.added.empty());
  for (const auto& force : small_forces_of(model)) {
    if (!force) throw InputError("a force model is null");
    const Eigen::Index first = append_nominal_coefficients(*force, coefficients_);
    small_forces_.add(force, first, coefficients_.size() - first);
  }
  begin_step(0);
}

double LanderEquation::begin_piece(double duration_s) {
  // A flight may be given no limit, which an Epoch cannot hold.
  constexpr double longest_piece_s = 1e12;
  const Epoch end = start_ + std::fmin(std::fmax(duration_s, 0), longest_piece_s);
  piece_end_ = small_forces_.begin_piece(piece_end_, end);
  return piece_end_ == end ? duration_s : piece_end_ - start_;
}

void LanderEquation::begin_step(double time_s) {
  spin = {time_s, model_.rotation.at(start_ + time_s)};
  greatest_acceleration_m_s2 = last_acceleration_m_s2_;
}

void LanderEquation::rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& state,
                          Eigen::Ref<Eigen::VectorXd> derivative) {
  Situation now{.time = start_ + time_s,
                .position_m = state.head<3>(),
                .velocity_m_s = state.tail<3>(),
                .body_from_j2000 = spin.body_from_j2000(time_s)};
  if (uses_sun_) now.sun_m = model_.forces.sun->at(now.time).position_m;
  const Eigen::Vector3d gravity_m_s2 =
      model_.gravity->at(now.body_from_j2000 * now.position_m).acceleration_m_s2;
  derivative << state.tail<3>(),
      model_.gravity_scale * (now.body_from_j2000.transpose() * gravity_m_s2) +
          small_forces_.acceleration(now, coefficients_);
  last_acceleration_m_s2_ = derivative.tail<3>().norm();
  greatest_acceleration_m_s2 = std::max(greatest_acceleration_m_s2, last_acceleration_m_s2_);
}

}  // namespace lander
}  // namespace cometnav
