#include <algorithm>
#include <cmath>

#include <Eigen/LU>

#include "cometnav/astro/error.hpp"
#include "cometnav/odcore/dynamics.hpp"
#include "cometnav/odcore/harmonic_field.hpp"

namespace cometnav {
namespace {

void refuse_model_if(bool wrong, const char* cause) {
  if (wrong) throw InputError(cause);
}

void validate_gravity(const Dynamics& dynamics) {
  const auto& terms = dynamics.harmonics.terms;
  const bool has_harmonics = !terms.empty() || dynamics.ties_degree_2_to_inertia;
  refuse_model_if(!(dynamics.gm_m3_s2 >= 0), "the body's GM must not be negative");
  refuse_model_if(has_harmonics && !(dynamics.harmonics.reference_radius_m > 0),
                  "harmonics need a reference_radius_m above zero");
  for (const auto& term : terms) {
    refuse_model_if(term.order < 0 || term.order > term.degree,
                    "a harmonic's order must be from 0 to its degree");
    refuse_model_if(term.degree == 0 && term.c != 1, "C00 must be 1; change the GM instead");
  }
  refuse_model_if((has_harmonics || dynamics.field) && !dynamics.rotation,
                  "a gravity field turns with the body: add \"rotation\" to the body's file, or "
                  "use \"gravity: {model: point}\" and no harmonics");
  refuse_model_if(dynamics.field && !(dynamics.field->gm_m3_s2() > 0),
                  "a gravity field must be made with a GM above zero");
  refuse_model_if(dynamics.field && dynamics.ties_degree_2_to_inertia,
                  "degree 2 would count twice, from the shape's field and from the inertia: drop "
                  "ties_degree_2, or use \"gravity: {model: harmonics}\"");
}

void validate_comet(const Dynamics& dynamics) {
  refuse_model_if(dynamics.integrates_attitude && !dynamics.rotation,
                  "the comet's attitude needs a first value: add \"rotation\" to the body's file");
  const Eigen::Matrix3d& inertia = dynamics.inertia_m2;
  refuse_model_if(!(inertia(0, 0) > 0 && inertia.topLeftCorner<2, 2>().determinant() > 0 &&
                    inertia.determinant() > 0 && inertia.isApprox(inertia.transpose())),
                  "the inertia tensor must be symmetric, with three moments above zero");
  const PiecewiseVector& outgassing = dynamics.outgassing_m_s2;
  const bool outgasses = !outgassing.constant.isZero(0) || !outgassing.intervals.empty();
  refuse_model_if((dynamics.integrates_comet_orbit || outgasses) && !dynamics.sun,
                  "the comet's orbit needs a first value: add \"sun: {table: FILE}\", or a "
                  "\"state\" under \"comet_orbit\"");
}

void validate_coma(const Dynamics& dynamics) {
  bool needs_craft = !dynamics.coma.empty();
  for (const ComaSpecies& gas : dynamics.coma) {
    refuse_model_if(!(gas.speed_m_s > 0), "the coma's speed must be above zero");
    for (const ComaTerm& term : gas.terms) {
      refuse_model_if(term.degree > 0 && !dynamics.rotation,
                      "the coma has terms in latitude: add \"rotation\" to the body's file");
    }
  }
  if (const auto& series = dynamics.coma_series) {
    const std::size_t densities = series->densities_kg_m3.size();
    const std::size_t accelerations = series->accelerations_m_s2.size();
    refuse_model_if(
        std::min(densities, accelerations) > 0 ||
            densities + accelerations != series->times.size() ||
            std::ranges::adjacent_find(series->times, std::greater_equal()) != series->times.end(),
        "a coma series needs rising times, each with a density or an acceleration");
    needs_craft |= densities > 0;
  }
  refuse_model_if(needs_craft && !dynamics.spacecraft,
                  "the coma's drag needs a mass and areas: add \"spacecraft\"");
}

}  // namespace

void validate(const Dynamics& dynamics) {
  validate_gravity(dynamics);
  validate_comet(dynamics);
  validate_coma(dynamics);
  refuse_model_if(std::ranges::count(dynamics.forces, nullptr) > 0, "a force model is null");
  refuse_model_if(dynamics.spacecraft && !dynamics.sun,
                  "the forces on a spacecraft need the Sun: add \"sun: {table: FILE}\"");
  refuse_model_if(dynamics.spacecraft && !(dynamics.spacecraft->mass_kg > 0),
                  "the spacecraft's mass must be above zero");
  refuse_model_if(!dynamics.third_bodies.empty() && !dynamics.sun,
                  "third bodies are placed from the Sun: add \"sun: {table: FILE}\"");
}

}  // namespace cometnav
