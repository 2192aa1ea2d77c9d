#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>
#include <tbb/parallel_for.h>

#include "cometnav/internal/random.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/lander/descent.hpp"

namespace cometnav {
namespace {

// A sample that has not landed by this many nominal flight times counts as a miss.
constexpr double longest_in_nominal_flights = 2;

Flight dispersed_flight(FlightModel model, const Descent& nominal, const Dispersion& sigma,
                        internal::Random draws) {
  const double slip_s = sigma.time_s * draws.normal();
  Trajectory::State state = nominal.release;
  state.position_m += slip_s * state.velocity_m_s + sigma.position_m * draws.normal_vector();
  state.velocity_m_s += sigma.velocity_m_s * draws.normal_vector();
  model.gravity_scale *= std::exp(sigma.gm_share * draws.normal());
  const double drag_scale = std::exp(sigma.drag_share * draws.normal());
  if (model.forces.coma) model.forces.coma->production_kg_s *= drag_scale;
  return fly(model, to_ground(model.rotation, nominal.flight.start.time + slip_s, state),
             longest_in_nominal_flights * nominal.flight.duration_s());
}

void fit_ellipse(LandingSpread& spread, double probability) {
  const auto count = static_cast<double>(spread.touchdowns.size());
  for (const GroundState& one : spread.touchdowns) spread.centre_m += one.position_m / count;
  if (count < 3) return;
  Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Zero();
  for (const GroundState& one : spread.touchdowns) {
    const Eigen::Vector3d offset_m = one.position_m - spread.centre_m;
    covariance_m2 += offset_m * offset_m.transpose() / (count - 1);
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(covariance_m2);
  const Eigen::Vector3d sigmas_m = axes.eigenvalues().cwiseMax(1e-18).cwiseSqrt();
  std::vector<double> radii;
  for (const GroundState& one : spread.touchdowns) {
    const Eigen::Vector3d along_m =
        axes.eigenvectors().transpose() * (one.position_m - spread.centre_m);
    radii.push_back(along_m.cwiseQuotient(sigmas_m).tail<2>().norm());
  }
  const double scale = internal::quantile(radii, probability);
  spread.major_axis_m = scale * sigmas_m(2) * axes.eigenvectors().col(2);
  spread.minor_axis_m = scale * sigmas_m(1) * axes.eigenvectors().col(1);
}

}  // namespace

LandingSpread disperse(const FlightModel& model, const Descent& nominal,
                       const Dispersion& dispersion, const DispersionOptions& options) {
  std::vector<std::optional<GroundState>> ends(std::max(options.samples, 0));
  tbb::parallel_for(std::size_t{0}, ends.size(), [&](std::size_t k) {
    const Flight flight = dispersed_flight(
        model, nominal, dispersion, internal::Random(internal::derive_seed(options.seed, k)));
    if (flight.ending == FlightEnd::contact) ends[k] = flight.end;
    if (options.on_sample) options.on_sample();
  });

  LandingSpread spread;
  std::vector<Epoch> times;
  for (const std::optional<GroundState>& end : ends) {
    if (!end) continue;
    spread.touchdowns.push_back(*end);
    times.push_back(end->time);
  }
  spread.misses = static_cast<int>(ends.size() - times.size());
  if (times.empty()) return spread;
  const double probability = std::clamp(options.probability, 0.0, 1.0);
  fit_ellipse(spread, probability);
  spread.window_opens = internal::quantile(times, (1 - probability) / 2);
  spread.window_closes = internal::quantile(times, (1 + probability) / 2);
  return spread;
}

}  // namespace cometnav
