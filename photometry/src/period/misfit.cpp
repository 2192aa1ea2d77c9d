#include "period/misfit.hpp"

#include <cmath>

namespace cometnav::period {

Rival settled_rival(CurveModel model, const Fit& fit, double price) {
  const Fit settled = fit_with_own_noise(model, fit_with_own_noise(model, fit));
  // A fit under correlated noise may wander from the data, so the rms is that of a plain one.
  CurveModel white = model;
  white.set_noise({.white_sigma = residual_rms(model, settled) + least_noise});
  const double rms = residual_rms(white, fit_from(white, settled.x));
  return {std::move(model), settled, settled.score + price, rms};
}

double rms_with_drifting_shape(const Rival& steady) {
  CurveModel model = steady.model;
  model.set_noise({.white_sigma = steady.rms + least_noise});
  Srif drifting(steady.fit.x.size() + 2 * steady.fit.harmonics);
  model.linearise(steady.fit.x, drifting, true);
  return residual_rms(model, steady.fit) *
         std::sqrt(drifting.residual_sum_of_squares() / model.cost(steady.fit.x));
}

}  // namespace cometnav::period
