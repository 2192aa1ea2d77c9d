#include "orbit/against_ceres.hpp"

#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "cometnav/internal/block_srif.hpp"

#include "orbit/ceres_peer.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

void print_peer(std::string_view name, const PeerAnswer& answer) {
  const std::string ending = answer.failure.empty() ? "" : ": " + answer.failure;
  print_figure(fmt::format("Ceres, {}{}", name, ending), answer.seconds, "s");
}

Eigen::VectorXd sigmas_of_unknowns(const BlockSrif& filter) {
  Eigen::VectorXd variances = filter.variances().filter;
  Eigen::Index next = variances.size();
  variances.conservativeResize(filter.correction().size());
  for (const auto& landmark : filter.landmark_covariances()) {
    variances.segment<3>(next) = landmark.filter.diagonal();
    next += 3;
  }
  return variances.cwiseSqrt();
}

// The sum of squares that a correction leaves: the judge of which of two is the better.
double squares_left(const LinearProblem& problem, const Eigen::VectorXd& correction) {
  Eigen::VectorXd x = Eigen::VectorXd::Zero(problem.solved + problem.considered_sigmas.size());
  x.head(problem.solved) = correction.head(problem.solved);
  const auto landmark = [&](Eigen::Index k) {
    return correction.segment<3>(problem.solved + 3 * k);
  };
  double sum = problem.prior_weights.cwiseProduct(x.head(problem.solved) - problem.prior_offsets)
                   .squaredNorm();
  const auto add = [&](const Equations& set) {
    sum += (set.partials.lazyProduct(x(set.columns)) - set.residuals).squaredNorm();
  };
  std::ranges::for_each(problem.links, add);
  for (const ArcEquations& arc : problem.arcs) std::ranges::for_each(arc.sets, add);
  for (const ImageEquations* image : images_of(problem)) {
    const Eigen::Matrix<double, 6, 1> pose = image->pose_partials.lazyProduct(x(image->columns));
    for (const Sight& sight : image->sights) {
      Eigen::Vector2d error = sight.by_pose * pose - sight.residual;
      if (sight.landmark != Sight::fixed) error += sight.by_landmark * landmark(sight.landmark);
      sum += error.squaredNorm();
    }
  }
  for (Eigen::Index k = 0; k < std::ssize(problem.landmarks); ++k) {
    const LandmarkPrior& prior = problem.landmarks[k];
    sum += prior.weight.cwiseProduct(landmark(k) - prior.offset).squaredNorm();
  }
  return sum;
}

}  // namespace

void compare_with_ceres(const LinearProblem& problem, std::span<const Eigen::Index> globals) {
  std::unique_ptr<BlockSrif> filter;
  Eigen::MatrixXd covariance;
  const double seconds = seconds_of(
      [&] {
        filter = std::make_unique<BlockSrif>(problem);
        covariance = filter->covariance(globals).filter;
      },
      3);
  print_figure(fmt::format("BlockSrif, with the covariance of {} globals", globals.size()), seconds,
               "s");

  const PeerAnswer dense = ceres_correction(problem, globals, SchurSolver::dense);
  print_peer("DENSE_SCHUR", dense);
  const PeerAnswer sparse = ceres_correction(problem, globals, SchurSolver::sparse);
  print_peer("SPARSE_SCHUR", sparse);
  const PeerAnswer spread = ceres_covariance(problem, globals);
  print_peer("covariance", spread);

  const PeerAnswer& best = std::min(dense, sparse, [](const PeerAnswer& a, const PeerAnswer& b) {
    return std::pair(!a.failure.empty(), a.seconds) < std::pair(!b.failure.empty(), b.seconds);
  });
  if (!best.failure.empty()) return;
  print_figure("Ceres' best Schur solve alone, over BlockSrif", best.seconds / seconds, "times");
  print_figure(spread.failure.empty() ? "with its covariance" : "with its covariance, at least",
               (best.seconds + spread.seconds) / seconds, "times", "above 1");
  const Eigen::VectorXd difference = best.value - filter->correction();
  print_figure("largest difference of the corrections",
               difference.cwiseQuotient(sigmas_of_unknowns(*filter)).lpNorm<Eigen::Infinity>(),
               "sigma");
  print_figure("sum of squares that Ceres leaves, less BlockSrif's",
               squares_left(problem, best.value) - squares_left(problem, filter->correction()), "");
  if (!spread.failure.empty()) return;
  const Eigen::VectorXd scales = covariance.diagonal().cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd scaled =
      scales.asDiagonal() * (spread.value - covariance) * scales.asDiagonal();
  print_figure("largest difference of the covariances, over the sigmas",
               scaled.lpNorm<Eigen::Infinity>(), "");
}

}  // namespace cometnav::bench
