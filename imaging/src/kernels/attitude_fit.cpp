#include "kernels/attitude_fit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/LU>

#include "cometnav/internal/camera_terms.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/statistics.hpp"

#include "kernels/q_method.hpp"

namespace cometnav::imaging {
namespace {

constexpr int fewest_fitted_stars = 3;
constexpr double least_floor_px = 0.01;
constexpr double most_floor_px = 8;
constexpr SolverOptions attitude_solver_options{.max_iterations = 15,
                                                .step_tolerance_sigmas = 0.01};

Eigen::Matrix2d floored_covariance(const StarSighting& star, double floor_px) {
  return star.covariance_px2 + floor_px * floor_px * Eigen::Matrix2d::Identity();
}

double star_chi_square(const StarSighting& star, const Eigen::Vector2d& residual_px,
                       double floor_px) {
  return residual_px.dot(floored_covariance(star, floor_px).inverse() * residual_px);
}

int count_used(std::span<const StarSighting> stars) {
  return static_cast<int>(std::ranges::count_if(stars, &StarSighting::used));
}

/// The least floor at which `too_low` no longer holds.
template <typename Test>
double least_floor(Test too_low) {
  double low = least_floor_px;
  double high = most_floor_px;
  for (int halving = 0; halving < 10; ++halving) {
    const double middle = std::sqrt(low * high);
    (too_low(middle) ? low : high) = middle;
  }
  return high;
}

void apply_attitude_step(const LeastSquaresProblem::Step& step, StarAttitude& estimate) {
  estimate.camera_from_j2000 = internal::rotation_by(step.head<3>()) * estimate.camera_from_j2000;
  apply_camera_terms(step.tail(step.size() - 3), estimate.camera);
}

}  // namespace

StarSighting::StarSighting(const Eigen::Vector3d& apparent_direction, const Source& source)
    : pixel(source.pixel), covariance_px2(source.covariance_px2) {
  apparent = apparent_direction;
  if (!(covariance_px2.trace() >= 0 && covariance_px2.determinant() >= 0) ||
      !covariance_px2.allFinite()) {
    covariance_px2.setIdentity();
  }
  const double doubt_px = source.on_edge ? 0.5 : source.saturated || source.blended ? 0.15 : 0;
  covariance_px2.diagonal().array() += doubt_px * doubt_px;
}

void AttitudeProblem::linearise(Srif& filter) {
  Eigen::Matrix<double, 2, 3 + most_camera_terms> partials;
  for (const StarSighting& star : stars_) {
    if (!star.used) continue;
    const Eigen::Vector3d direction = estimate_.camera_from_j2000 * star.apparent;
    Eigen::Matrix<double, 2, 3> by_direction;
    const auto pixel = estimate_.camera.project(direction, &by_direction);
    if (!pixel) continue;
    partials.leftCols<3>() = -by_direction * internal::cross_matrix(direction);
    camera_term_partials(estimate_.camera, direction, *pixel,
                         partials.middleCols(3, estimate_.terms));
    filter.add_pair(partials.leftCols(parameters()), star.pixel - *pixel,
                    floored_covariance(star, estimate_.floor_px));
  }
}

double AttitudeProblem::cost_after(const Step& step) {
  StarAttitude trial = estimate_;
  apply_attitude_step(step, trial);
  double cost = 0;
  for (const StarSighting& star : stars_) {
    if (!star.used) continue;
    const auto pixel = trial.camera.project(trial.camera_from_j2000 * star.apparent);
    if (!pixel) return std::numeric_limits<double>::infinity();
    cost += star_chi_square(star, star.pixel - *pixel, trial.floor_px);
  }
  return cost;
}

void AttitudeProblem::apply(const Step& step) {
  apply_attitude_step(step, estimate_);
}

Eigen::Matrix3d attitude_of(std::span<const StarSighting> stars, const StarAttitude& estimate) {
  Eigen::Matrix3d profile = Eigen::Matrix3d::Zero();
  for (const StarSighting& star : stars) {
    if (!star.used) continue;
    profile += estimate.camera.direction(star.pixel).normalized() * star.apparent.transpose() /
               floored_covariance(star, estimate.floor_px).trace();
  }
  return q_method(profile);
}

bool terms_are_worth_it(double cost_without, double cost_with, int added_terms, double freedom) {
  return freedom * std::log(cost_without / cost_with) > chi2_worth(added_terms);
}

void update_residuals(std::span<StarSighting> stars, const StarAttitude& estimate) {
  for (StarSighting& star : stars) {
    const auto pixel = estimate.camera.project(estimate.camera_from_j2000 * star.apparent);
    star.residual_px = pixel ? Eigen::Vector2d(star.pixel - *pixel) : Eigen::Vector2d(1e6, 1e6);
    star.used = star.used && pixel;
  }
}

AttitudeFitter::AttitudeFitter(std::size_t most_stars)
    : solver_(3 + most_camera_terms),
      sizes_(most_stars),
      covariance_(3 + most_camera_terms, 3 + most_camera_terms) {}

// The paper stops when all stars are within a pixel. A camera that is not yet right may not allow
// that, so the limit also follows the stars' median.
void AttitudeFitter::iterate_q_method(std::span<StarSighting> stars, StarAttitude& estimate) {
  for (int pass = 0; pass < 10; ++pass) {
    estimate.camera_from_j2000 = attitude_of(stars, estimate);
    update_residuals(stars, estimate);
    double worst_px = 0;
    for (std::size_t k = 0; k < stars.size(); ++k) {
      sizes_[k] = stars[k].residual_px.norm();
      if (stars[k].used) worst_px = std::max(worst_px, sizes_[k]);
    }
    const double limit_px =
        std::max(1.0, 3 * internal::median(std::span(sizes_).first(stars.size())));
    if (worst_px <= limit_px) return;
    for (StarSighting& star : stars) {
      if (star.residual_px.norm() > std::max(limit_px, 0.7 * worst_px)) star.used = false;
    }
  }
}

// A model needs two equations for each of its parameters.
bool AttitudeFitter::choose_terms(std::span<const StarSighting> stars, int least_terms,
                                  int most_terms, StarAttitude& estimate) {
  const int equations = 2 * count_used(stars);
  StarAttitude trial = estimate;
  double best_cost = -1;
  for (const int terms : camera_term_counts) {
    if (terms < least_terms) continue;
    if (terms > most_terms || (terms > least_terms && equations < 2 * (3 + terms))) break;
    trial.terms = terms;
    AttitudeProblem problem(stars, trial);
    const SolverSummary summary = solver_.minimise(problem, attitude_solver_options);
    if (!std::isfinite(summary.final_cost) || !solver_.undetermined().empty()) break;
    const int freedom = equations - 3 - terms;
    const double cost = std::max(summary.final_cost, 1e-6 * freedom);
    if (best_cost < 0 || terms_are_worth_it(best_cost, cost, terms - estimate.terms, freedom)) {
      estimate = trial;
      best_cost = cost;
    }
  }
  return best_cost >= 0;
}

// The median of chi-square with two degrees of freedom is 2 ln 2.
void AttitudeFitter::reject_outliers(std::span<StarSighting> stars, StarAttitude& estimate) {
  constexpr double outlier_chi_square = 16;
  const auto equations = static_cast<double>(2 * stars.size());
  const double unfitted_share = 1 - (3 + estimate.terms) / equations;
  const double floor_px = least_floor([&](double trial_px) {
    for (std::size_t k = 0; k < stars.size(); ++k) {
      sizes_[k] = star_chi_square(stars[k], stars[k].residual_px, trial_px);
    }
    return internal::median(std::span(sizes_).first(stars.size())) >
           internal::median_chi2_of_a_pair * unfitted_share;
  });
  // The median of a few stars is itself uncertain.
  const double limit = outlier_chi_square * (1 + 20 / equations);
  for (StarSighting& star : stars) {
    star.used = star_chi_square(star, star.residual_px, floor_px) < limit;
  }
  const int freedom = 2 * count_used(stars) - 3 - estimate.terms;
  estimate.floor_px = least_floor([&](double trial_px) {
    double sum = 0;
    for (const StarSighting& star : stars) {
      if (star.used) sum += star_chi_square(star, star.residual_px, trial_px);
    }
    return sum > freedom;
  });
}

bool AttitudeFitter::fit(std::span<StarSighting> stars, const Camera& nominal, int least_terms,
                         int most_terms, StarAttitude& estimate) {
  if (std::ssize(stars) < fewest_fitted_stars || stars.size() > sizes_.size()) return false;
  iterate_q_method(stars, estimate);
  estimate.camera = nominal;
  if (count_used(stars) < fewest_fitted_stars) return false;
  if (!choose_terms(stars, least_terms, most_terms, estimate)) return false;
  AttitudeProblem problem(stars, estimate);
  for (int pass = 0; pass < 2; ++pass) {
    update_residuals(stars, estimate);
    reject_outliers(stars, estimate);
    if (count_used(stars) < fewest_fitted_stars) return false;
    if (!std::isfinite(solver_.minimise(problem, attitude_solver_options).final_cost)) return false;
  }
  update_residuals(stars, estimate);
  if (!solver_.information().covariance(covariance_)) return false;
  estimate.covariance_rad2 = covariance_.topLeftCorner<3, 3>();
  return true;
}

}  // namespace cometnav::imaging
