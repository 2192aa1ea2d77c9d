#include "filter/reduced_system.hpp"

#include "cometnav/odcore/srif.hpp"

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;
using lapack::Take;

constexpr Index inverse_columns_at_once = 384;

Eigen::MatrixXd transposed_product(const lapack::Input& a, const lapack::Input& b) {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(a.cols(), b.cols());
  lapack::add_product(1, a, Take::transposed, b, Take::plain, product);
  return product;
}

}  // namespace

ReducedSystem::ReducedSystem(const LinearProblem& problem, const FrontTree& tree,
                             const LandmarkFactors& landmarks)
    : tree_(tree),
      landmarks_(landmarks),
      coupling_(problem, tree, landmarks),
      matrix_(coupling_, constraints_by_slot_) {
  soften_constraints(problem);
}

void ReducedSystem::soften_constraints(const LinearProblem& problem) {
  using namespace lapack;
  const Index count = landmarks_.count() > 0 ? problem.landmark_constraints.rows() : 0;
  constraints_.resize(3 * landmarks_.count(), count);
  for (Index j = 0; j < count; ++j) {
    for (Index k = 0; k < landmarks_.count(); ++k) {
      constraints_.block<3, 1>(3 * k, j) =
          problem.landmark_constraints.block<1, 3>(j, 3 * k) * landmarks_.inverse_roots[k];
    }
  }
  Srif root(count);  // K^T
  root.add(constraints_, Eigen::VectorXd::Zero(constraints_.rows()));
  for (Index j = 0; j < count; ++j) root.add_prior(j, 0, 1);
  const Eigen::MatrixXd triangle = root.array().leftCols(count);
  divide(Side::right, triangle, Half::upper, Take::plain, constraints_);
  constraints_by_slot_ = coupling_.transposed_times(constraints_);
  constraint_residuals_ = problem.landmark_constraint_residuals.head(count);
  constraint_squares_ = constraint_residuals_.squaredNorm();
  divide(Side::left, triangle, Half::upper, Take::transposed, constraint_residuals_);
}

// (I - J^T J) u.
Eigen::MatrixXd ReducedSystem::constrained(Eigen::MatrixXd landmarks) const {
  lapack::add_product(-1, constraints_, Take::plain, transposed_product(constraints_, landmarks),
                      Take::plain, landmarks);
  return landmarks;
}

// The right side of M y, by place, from z and the landmarks' solution for y = 0.
Eigen::MatrixXd ReducedSystem::reduce(const WhitenedUnknowns& sides) const {
  Eigen::MatrixXd reduced = sides.parameters;
  reduced(coupling_.places(), Eigen::indexing::all) -= coupling_.transposed_times(sides.landmarks);
  return reduced;
}

// Turns those two into y and u.
void ReducedSystem::substitute(const Eigen::MatrixXd& by_slot, WhitenedUnknowns& sides) const {
  sides.parameters(coupling_.places(), Eigen::indexing::all) = by_slot;
  sides.landmarks -= constrained(coupling_.times(by_slot));
}

WhitenedUnknowns ReducedSystem::solve(WhitenedUnknowns sides) const {
  substitute(matrix_.divide(reduce(sides)(coupling_.places(), Eigen::indexing::all)), sides);
  return sides;
}

ReducedSystem::Correction ReducedSystem::correction() const {
  WhitenedUnknowns unknowns{tree_.residuals(), landmarks_.residuals};
  const Eigen::MatrixXd unmet =
      constraint_residuals_ - transposed_product(constraints_, unknowns.landmarks);
  lapack::add_product(1, constraints_, Take::plain, unmet, Take::plain, unknowns.landmarks);

  const Eigen::VectorXd reduced = reduce(unknowns);
  const Eigen::VectorXd by_slot = reduced(coupling_.places());
  const std::optional<Eigen::VectorXd> iterated = matrix_.iterate(by_slot);
  substitute(iterated ? Eigen::MatrixXd(*iterated) : matrix_.divide(by_slot), unknowns);
  return {.unknowns = unknowns,
          .explained = landmarks_.residuals.squaredNorm() + constraint_squares_ -
                       unmet.squaredNorm() + reduced.dot(unknowns.parameters.col(0)),
          .unique = iterated || matrix_.pinned().empty()};
}

WhitenedUnknowns ReducedSystem::considered_response() const {
  return solve({tree_.considered_partials(), constrained(coupling_.considered_partials())});
}

WhitenedUnknowns ReducedSystem::null_vectors() const {
  const std::vector<Index>& pinned = matrix_.pinned();
  const Index count = std::ssize(pinned);
  WhitenedUnknowns unknowns{Eigen::MatrixXd::Zero(tree_.solved(), count),
                            Eigen::MatrixXd::Zero(3 * landmarks_.count(), count)};
  for (Index k = 0; k < count; ++k) unknowns.parameters(coupling_.places()[pinned[k]], k) = 1;
  return solve(unknowns);
}

Eigen::MatrixXd ReducedSystem::covariance_root(const WhitenedRows& functions) const {
  Index uncoupled = 0;
  for (const Index place : functions.places) uncoupled += coupling_.slot_of(place) < 0 ? 1 : 0;
  const Index slots = coupling_.slots();
  Eigen::MatrixXd root = Eigen::MatrixXd::Zero(slots + uncoupled, functions.rows.rows());
  Index next_uncoupled = slots;
  for (Index k = 0; k < std::ssize(functions.places); ++k) {
    const Index slot = coupling_.slot_of(functions.places[k]);
    root.row(slot < 0 ? next_uncoupled++ : slot) = functions.rows.col(k);
  }
  matrix_.factor().forward_substitute(root.topRows(slots));
  return root;
}

// I - J^T J + W W^T, with W = (I - J^T J) V L^-T (Godard et al. 2017, eq. 63). W is made some
// columns at a time, at a cost that goes with the sights and not with the square of the slots.
std::vector<Eigen::Matrix3d> ReducedSystem::landmark_covariances() const {
  std::vector<Eigen::Matrix3d> covariances(landmarks_.count(), Eigen::Matrix3d::Identity());
  const auto add_squares = [&](double sign, const Eigen::MatrixXd& root) {
    for (const auto column : root.colwise()) {
      for (Index k = 0; k < landmarks_.count(); ++k) {
        const Eigen::Vector3d part = column.segment<3>(3 * k);
        covariances[k] += sign * part.lazyProduct(part.transpose());
      }
    }
  };
  add_squares(-1, constraints_);
  const PanelCholesky& factor = matrix_.factor();
  for (Index first = 0; first < factor.size(); first += inverse_columns_at_once) {
    const Index count = std::min(inverse_columns_at_once, factor.size() - first);
    Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(factor.size(), count);
    inverse.middleRows(first, count).setIdentity();
    for_each_slice(count, inverse_columns_at_once / 2, [&](Index from, Index columns) {
      factor.back_substitute(inverse.block(0, from, first + from + columns, columns));
    });
    add_squares(1, constrained(coupling_.times(inverse)));
  }
  return covariances;
}

}  // namespace odcore
}  // namespace cometnav
