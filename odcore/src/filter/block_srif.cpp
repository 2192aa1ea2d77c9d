#include "cometnav/internal/block_srif.hpp"

#include <cmath>
#include <limits>

#include <tbb/collaborative_call_once.h>

#include "filter/front_tree.hpp"
#include "filter/landmark_factors.hpp"
#include "filter/lapack.hpp"
#include "filter/parallel.hpp"
#include "filter/reduced_system.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

// Of a null vector's largest effect on the equations. A smaller share is rounding error.
constexpr double least_null_share = 1e-7;

// The unknowns that take part in a null vector; `first` is the number of its first entry.
std::vector<Index> members_of(const Eigen::VectorXd& null_vector, const Eigen::VectorXd& norms,
                              Index first = 0) {
  const Eigen::VectorXd effects = null_vector.cwiseProduct(norms).cwiseAbs();
  const double least = least_null_share * effects.maxCoeff();
  std::vector<Index> members;
  for (Index k = 0; k < effects.size(); ++k) {
    const bool unseen = norms(k) == 0 && std::abs(null_vector(k)) > 0.5;
    if (effects(k) > least || unseen) members.push_back(first + k);
  }
  return members;
}

Eigen::MatrixXd symmetric_square(const Eigen::MatrixXd& root) {
  Eigen::MatrixXd square = Eigen::MatrixXd::Zero(root.rows(), root.rows());
  lapack::add_square(1, root, square);
  return square.selfadjointView<Eigen::Lower>();
}

}  // namespace

struct BlockSrif::Factors {
  Factors(const LinearProblem& equations, const Eigen::VectorXd& damping)
      : problem(equations),
        norms(column_norms(problem)),
        tree(problem, norms, damping),
        landmarks(problem, damping.tail(damping.size() - problem.solved)),
        reduced(problem, tree, landmarks) {
    const ReducedSystem::Correction whitened = reduced.correction();
    correction = unknowns_of(whitened.unknowns);
    explained = whitened.explained;
    if (all_finite(problem) && damping.allFinite()) {
      find_undetermined();
      if (!whitened.unique) find_gauge_freedoms();
    } else {
      explained = std::numeric_limits<double>::quiet_NaN();
    }
  }

  Eigen::MatrixXd unknowns_of(WhitenedUnknowns whitened) const {
    Eigen::MatrixXd unknowns(norms.size(), whitened.parameters.cols());
    unknowns(std::span(tree.order().column_at_place).first(problem.solved), Eigen::indexing::all) =
        tree.back_substitute(std::move(whitened.parameters));
    unknowns.bottomRows(3 * landmarks.count()) =
        landmarks.coordinates(std::move(whitened.landmarks));
    return unknowns;
  }

  // Among the parameters alone, and in one landmark alone.
  void find_undetermined() {
    const Index solved = problem.solved;
    const std::vector<Index> held = tree.held();
    const auto places = std::span(tree.order().place_of_column).first(solved);
    undetermined.resize(held.size());
    for_each_index(std::ssize(held), [&](Index k) {
      const Eigen::VectorXd by_place = tree.back_substitute(Eigen::VectorXd::Unit(solved, held[k]));
      undetermined[k] = members_of(by_place(places), norms.head(solved));
    });
    for (Index k = 0; k < landmarks.count(); ++k) {
      for (const auto direction : landmarks.free_directions[k].colwise()) {
        if (direction.isZero(0)) continue;
        undetermined.push_back(members_of(direction, Eigen::Vector3d::Ones(), solved + 3 * k));
      }
    }
  }

  // Of the landmarks together with the rest.
  void find_gauge_freedoms() {
    const Eigen::MatrixXd gauge = unknowns_of(reduced.null_vectors());
    for (const auto vector : gauge.colwise()) undetermined.push_back(members_of(vector, norms));
  }

  // Of every unknown. The threads that wait for it help to compute it.
  const Eigen::MatrixXd& sensitivities() {
    tbb::collaborative_call_once(sensitivities_known, [&] {
      sensitivity_matrix = -unknowns_of(reduced.considered_response());
    });
    return sensitivity_matrix;
  }

  Eigen::MatrixXd covariance_root(std::span<const Index> columns) const {
    const Index count = std::ssize(columns);
    return reduced.covariance_root(tree.whiten(columns, Eigen::MatrixXd::Identity(count, count)));
  }

  const LinearProblem& problem;
  Eigen::VectorXd norms;
  FrontTree tree;
  LandmarkFactors landmarks;
  ReducedSystem reduced;

  Eigen::VectorXd correction;
  double explained = 0;
  std::vector<std::vector<Index>> undetermined;
  tbb::collaborative_once_flag sensitivities_known;
  Eigen::MatrixXd sensitivity_matrix;
};

BlockSrif::BlockSrif(const LinearProblem& problem, const Eigen::VectorXd& damping) {
  lapack::hold_to_one_thread();
  const Index unknowns = problem.solved + 3 * std::ssize(problem.landmarks);
  factors_ = std::make_unique<Factors>(
      problem, damping.size() > 0 ? damping : Eigen::VectorXd::Zero(unknowns).eval());
}

BlockSrif::~BlockSrif() = default;

const Eigen::VectorXd& BlockSrif::correction() const {
  return factors_->correction;
}

double BlockSrif::explained_sum_of_squares() const {
  return factors_->explained;
}

const std::vector<std::vector<Index>>& BlockSrif::undetermined() const {
  return factors_->undetermined;
}

Eigen::MatrixXd BlockSrif::sensitivity(std::span<const Index> columns) const {
  const Index solved = factors_->problem.solved;
  const Eigen::MatrixXd& all = factors_->sensitivities();
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(std::ssize(columns), all.cols());
  for (Index k = 0; k < rows.rows(); ++k) {
    if (columns[k] < solved) {
      rows.row(k) = all.row(columns[k]);
    } else {
      rows(k, columns[k] - solved) = 1;
    }
  }
  return rows;
}

Covariances<Eigen::MatrixXd> BlockSrif::covariance(std::span<const Index> columns) const {
  const Eigen::MatrixXd filter = symmetric_square(factors_->covariance_root(columns).transpose());
  const auto sigmas = factors_->problem.considered_sigmas.asDiagonal();
  return {filter, filter + symmetric_square(sensitivity(columns) * sigmas)};
}

Covariances<Eigen::VectorXd> BlockSrif::variances() const {
  const Index solved = factors_->problem.solved;
  Eigen::VectorXd filter(solved);
  // Neighbours in the order of elimination share most of their way to the root.
  for_each_slice(solved, 120, [&](Index first, Index count) {
    const auto columns = std::span(factors_->tree.order().column_at_place).subspan(first, count);
    const Eigen::MatrixXd root = factors_->covariance_root(columns);
    for (Index k = 0; k < count; ++k) filter(columns[k]) = root.col(k).squaredNorm();
  });
  Eigen::VectorXd consider = filter;
  const Eigen::VectorXd& sigmas = factors_->problem.considered_sigmas;
  for (Index j = 0; j < sigmas.size(); ++j) {
    consider += (sigmas(j) * factors_->sensitivities().col(j).head(solved)).cwiseAbs2();
  }
  return {filter, consider};
}

std::vector<Covariances<Eigen::Matrix3d>> BlockSrif::landmark_covariances() const {
  const LinearProblem& problem = factors_->problem;
  const Eigen::MatrixXd& sensitivities = factors_->sensitivities();
  const std::vector<Eigen::Matrix3d> whitened = factors_->reduced.landmark_covariances();
  std::vector<Covariances<Eigen::Matrix3d>> covariances(whitened.size());
  for (Index k = 0; k < std::ssize(whitened); ++k) {
    const Eigen::Matrix3d& inverse_root = factors_->landmarks.inverse_roots[k];
    const Eigen::Matrix3Xd spread = sensitivities.middleRows<3>(problem.solved + 3 * k) *
                                    problem.considered_sigmas.asDiagonal();
    covariances[k].filter = inverse_root * whitened[k] * inverse_root.transpose();
    covariances[k].consider = covariances[k].filter + spread.lazyProduct(spread.transpose());
  }
  return covariances;
}

}  // namespace odcore
}  // namespace cometnav
