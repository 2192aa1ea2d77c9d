#include <algorithm>
#include <cmath>

#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"

namespace cometnav {
namespace {

constexpr double least_phase_span_rad = radians(10);
constexpr std::size_t most_jackknife_groups = 12;
// Far too weak to pull a parameter that the frames determine; it stops the others running away.
constexpr double drift_weight = 1e-3;

double mean_over(const FramePhotometry& frame, double PhotometryBin::*member) {
  double sum = 0;
  double pixels = 0;
  for (const PhotometryBin& bin : frame) {
    sum += bin.pixels * bin.*member;
    pixels += bin.pixels;
  }
  return sum / pixels;
}

double total_pixels(const FramePhotometry& frame) {
  double pixels = 0;
  for (const PhotometryBin& bin : frame) pixels += bin.pixels;
  return pixels;
}

double predicted_radiance(const Reflectance& law, const PhotometryBin& bin) {
  return law.k0 * DiscFunction(law, bin.phase_rad)(bin.cos_incidence, bin.cos_emission);
}

// Which parameters of a law are fitted.
struct Freedom {
  bool phase_curve = false;
  bool alpha0 = false;

  std::vector<double*> members(Reflectance& law, bool is_hapke) const {
    std::vector<double*> free{&law.k0};
    if (phase_curve) free.push_back(is_hapke ? &law.hapke.asymmetry : &law.beta0_rad);
    if (is_hapke) free.push_back(&law.hapke.roughness_rad);
    if (alpha0) free.push_back(&law.alpha0_rad);
    return free;
  }

  // Each parameter moves by x on a scale that keeps it within its bounds.
  Reflectance moved(Reflectance law, const Eigen::VectorXd& x) const {
    Eigen::Index k = 0;
    for (double* member : members(law, law.law == ReflectanceLaw::hapke)) {
      const double step = x(k++);
      if (member == &law.hapke.asymmetry) {
        *member = std::tanh(std::atanh(*member) + step);
      } else if (member == &law.hapke.roughness_rad) {
        *member = std::atan(std::tan(std::max(*member, 0.01)) * std::exp(step));
      } else {
        *member *= std::exp(step);
      }
    }
    return law;
  }
};

// Each bin's departure from the law, weighted so that a frame's squares sum to its mean square.
Eigen::VectorXd bin_residuals(std::span<const FramePhotometry> frames, const Reflectance& law) {
  std::vector<double> residuals;
  for (const FramePhotometry& frame : frames) {
    const double scale =
        mean_over(frame, &PhotometryBin::radiance) * std::sqrt(total_pixels(frame));
    for (const PhotometryBin& bin : frame) {
      residuals.push_back(std::sqrt(bin.pixels) * (bin.radiance - predicted_radiance(law, bin)) /
                          scale);
    }
  }
  return Eigen::Map<Eigen::VectorXd>(residuals.data(), std::ssize(residuals));
}

Termination solve_law(std::span<const FramePhotometry> frames, const Freedom& freedom,
                      Reflectance& law) {
  const auto count = std::ssize(freedom.members(law, law.law == ReflectanceLaw::hapke));
  NumericProblem problem(Eigen::VectorXd::Zero(count), [&](const Eigen::VectorXd& x) {
    const Eigen::VectorXd bins = bin_residuals(frames, freedom.moved(law, x));
    return (Eigen::VectorXd(bins.size() + count) << bins, drift_weight * x).finished();
  });
  const SolverSummary summary = DampedSolver(count).minimise(
      problem, {.max_iterations = 200, .step_tolerance_sigmas = 1e-4, .cost_tolerance = 1e-5});
  law = freedom.moved(law, problem.estimate());
  return summary.termination;
}

// The bins of a frame share its terrain and its errors, so only whole frames are independent.
void jackknife(std::span<const FramePhotometry> frames, const Freedom& freedom,
               double first_alpha0_rad, ReflectanceFit& fit) {
  const std::size_t groups = std::min(frames.size(), most_jackknife_groups);
  const bool is_hapke = fit.reflectance.law == ReflectanceLaw::hapke;
  const std::vector<double*> whole = freedom.members(fit.reflectance, is_hapke);
  const std::vector<double*> sigmas = freedom.members(fit.sigmas, is_hapke);
  for (std::size_t group = 0; group < groups; ++group) {
    std::vector<FramePhotometry> rest;
    for (std::size_t k = 0; k < frames.size(); ++k) {
      if (k % groups != group) rest.push_back(frames[k]);
    }
    Reflectance law = fit.reflectance;
    law.alpha0_rad = first_alpha0_rad;  // at either extreme it has no effect, and would stay there
    solve_law(rest, freedom, law);
    const std::vector<double*> part = freedom.members(law, is_hapke);
    for (std::size_t k = 0; k < part.size(); ++k) *sigmas[k] += std::pow(*part[k] - *whole[k], 2);
  }
  for (double* sigma : sigmas) *sigma = std::sqrt(*sigma * (1 - 1 / static_cast<double>(groups)));
}

ReflectanceFit::FrameScale frame_scale(const FramePhotometry& frame, const Reflectance& law) {
  const double pixels = total_pixels(frame);
  const double mean = mean_over(frame, &PhotometryBin::radiance);
  double predicted = 0;
  for (const PhotometryBin& bin : frame)
    predicted += bin.pixels / pixels * predicted_radiance(law, bin);
  const double gain = mean / predicted;
  double variance = 0;
  for (const PhotometryBin& bin : frame) {
    const double miss = bin.radiance - gain * predicted_radiance(law, bin);
    variance += bin.pixels / pixels * (bin.radiance_variance + miss * miss);
  }
  const double phase_rad = mean_over(frame, &PhotometryBin::phase_rad);
  const double fitted =
      law.k0 * (law.law == ReflectanceLaw::hapke ? 1 : std::exp(-phase_rad / law.beta0_rad));
  return {phase_rad, gain * fitted, gain * fitted * std::sqrt(variance) / mean, fitted};
}

}  // namespace

ReflectanceFit fit_reflectance(std::span<const FramePhotometry> frames, const Reflectance& start,
                               bool fit_alpha0) {
  ReflectanceFit fit{.reflectance = start};
  if (frames.empty() || std::ranges::any_of(frames, &FramePhotometry::empty)) return fit;
  std::vector<double> phases_rad;
  double log_gain = 0;
  for (const FramePhotometry& frame : frames) {
    const ReflectanceFit::FrameScale first = frame_scale(frame, start);
    phases_rad.push_back(first.phase_rad);
    log_gain += std::log(first.scale / first.fitted);
  }
  const auto count = static_cast<double>(frames.size());
  fit.reflectance.k0 *= std::exp(log_gain / count);
  fit.phase_curve_fitted =
      std::ranges::max(phases_rad) - std::ranges::min(phases_rad) >= least_phase_span_rad;

  const Freedom freedom{fit.phase_curve_fitted,
                        fit_alpha0 && start.law == ReflectanceLaw::modified_lunar};
  fit.termination = solve_law(frames, freedom, fit.reflectance);
  fit.misfit = bin_residuals(frames, fit.reflectance).norm() / std::sqrt(count);
  if (frames.size() >= 3) jackknife(frames, freedom, start.alpha0_rad, fit);

  double squares = 0;
  for (const FramePhotometry& frame : frames) {
    const auto& one = fit.frames.emplace_back(frame_scale(frame, fit.reflectance));
    squares +=
        std::pow(one.spread / one.scale / Reflectance{.scatter = 1}.scatter_at(one.phase_rad), 2);
  }
  fit.reflectance.scatter = std::sqrt(squares / count);
  return fit;
}

}  // namespace cometnav
