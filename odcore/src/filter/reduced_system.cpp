#include "filter/reduced_system.hpp"

#include <cmath>
#include <random>
#include <string>

#include "cometnav/astro/error.hpp"
#include "cometnav/odcore/srif.hpp"

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
namespace {

using Eigen::Index;
using lapack::Take;

// Of the information that there would be with the landmarks held. Less is rounding error.
constexpr double least_information = 1e-12;
constexpr Index most_slots = 28'000;  // 3.2 GB
constexpr Index null_space_probes = 8;
constexpr int most_factorisations = 6;

Eigen::MatrixXd transposed_product(const lapack::Input& a, const lapack::Input& b) {
  Eigen::MatrixXd product = Eigen::MatrixXd::Zero(a.cols(), b.cols());
  lapack::add_product(1, a, Take::transposed, b, Take::plain, product);
  return product;
}

// Right-hand sides whose solutions are long if, and only if, they are null vectors: one for each
// pivot that failed, and random ones, since rounding can hide a null vector behind fair pivots.
Eigen::MatrixXd null_probes(Index slots, const std::vector<Index>& failed) {
  Eigen::MatrixXd probes = Eigen::MatrixXd::Zero(slots, null_space_probes + std::ssize(failed));
  std::minstd_rand random;
  for (double& entry : probes.leftCols(null_space_probes).reshaped()) {
    entry = 2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
  }
  for (Index k = 0; k < std::ssize(failed); ++k) {
    probes(failed[k], null_space_probes + k) = 100 / least_information;
  }
  return probes;
}

// Gaussian elimination with full pivoting: the slots that best hold the long vectors still.
std::vector<Index> slots_to_pin(Eigen::MatrixXd vectors) {
  std::vector<Index> slots;
  while (std::ssize(slots) < vectors.cols()) {
    Index longest = 0;
    const double length = vectors.colwise().norm().maxCoeff(&longest);
    if (!std::isfinite(length) || length < 1 / least_information) break;
    vectors.col(longest).cwiseAbs().maxCoeff(&slots.emplace_back());
    const Eigen::VectorXd pivot = vectors.col(longest) / vectors(slots.back(), longest);
    for (auto vector : vectors.colwise()) vector -= double{vector(slots.back())} * pivot;
  }
  return slots;
}

}  // namespace

ReducedSystem::ReducedSystem(const LinearProblem& problem, const FrontTree& tree,
                             const LandmarkFactors& landmarks)
    : tree_(tree), landmarks_(landmarks), coupling_(problem, tree, landmarks) {
  if (coupling_.slots() > most_slots) {
    throw InputError("the landmarks solved for are tied to " + std::to_string(coupling_.slots()) +
                     " other parameters; expected at most " + std::to_string(most_slots) +
                     ": hold the landmarks, or solve for fewer parameters per image and per arc");
  }
  soften_constraints(problem);
  if (coupling_.slots() > 0) factorise();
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

// An equation y = 0 on a slot that a null vector moves picks one of the solutions, and changes
// nothing that is determined. A singular matrix is formed again with such equations.
void ReducedSystem::factorise() {
  for (int attempt = 1;; ++attempt) {
    matrix_.reset(coupling_.slots());
    coupling_.subtract_square(matrix_);
    matrix_.add_square(1, constraints_by_slot_);
    for (const Index slot : pinned_) matrix_.from_diagonal(slot)(0) += 1;
    const std::vector<Index> failed = matrix_.factorise(least_information);
    const std::vector<Index> pins = slots_to_pin(divided(null_probes(matrix_.size(), failed)));
    if (pins.empty() || attempt == most_factorisations) {
      pinned_.insert(pinned_.end(), failed.begin(), failed.end());
      return;
    }
    pinned_.insert(pinned_.end(), pins.begin(), pins.end());
  }
}

// (I - J^T J) u.
Eigen::MatrixXd ReducedSystem::constrained(Eigen::MatrixXd landmarks) const {
  lapack::add_product(-1, constraints_, Take::plain, transposed_product(constraints_, landmarks),
                      Take::plain, landmarks);
  return landmarks;
}

// By the reduced matrix.
Eigen::MatrixXd ReducedSystem::divided(Eigen::MatrixXd by_slot) const {
  for_each_slice(by_slot.cols(), 64, [&](Index first, Index count) {
    matrix_.forward_substitute(by_slot.middleCols(first, count));
    matrix_.back_substitute(by_slot.middleCols(first, count));
  });
  return by_slot;
}

// Takes z, and the landmarks' solution for y = 0; leaves y and u. Returns the reduced right side.
Eigen::MatrixXd ReducedSystem::solve(WhitenedUnknowns& sides) const {
  Eigen::MatrixXd reduced = sides.parameters;
  reduced(coupling_.places(), Eigen::all) -= coupling_.transposed_times(sides.landmarks);
  const Eigen::MatrixXd by_slot = divided(reduced(coupling_.places(), Eigen::all));
  sides.parameters(coupling_.places(), Eigen::all) = by_slot;
  sides.landmarks -= constrained(coupling_.times(by_slot));
  return reduced;
}

WhitenedUnknowns ReducedSystem::correction(double& explained) const {
  WhitenedUnknowns unknowns{tree_.residuals(), landmarks_.residuals};
  const Eigen::MatrixXd unmet =
      constraint_residuals_ - transposed_product(constraints_, unknowns.landmarks);
  lapack::add_product(1, constraints_, Take::plain, unmet, Take::plain, unknowns.landmarks);
  const Eigen::MatrixXd reduced = solve(unknowns);
  explained = landmarks_.residuals.squaredNorm() + constraint_squares_ - unmet.squaredNorm() +
              reduced.col(0).dot(unknowns.parameters.col(0));
  return unknowns;
}

WhitenedUnknowns ReducedSystem::considered_response() const {
  WhitenedUnknowns unknowns{tree_.considered_partials(),
                            constrained(coupling_.considered_partials())};
  solve(unknowns);
  return unknowns;
}

WhitenedUnknowns ReducedSystem::null_vectors() const {
  const Index count = std::ssize(pinned_);
  WhitenedUnknowns unknowns{Eigen::MatrixXd::Zero(tree_.solved(), count),
                            Eigen::MatrixXd::Zero(3 * landmarks_.count(), count)};
  for (Index k = 0; k < count; ++k) unknowns.parameters(coupling_.places()[pinned_[k]], k) = 1;
  solve(unknowns);
  return unknowns;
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
  matrix_.forward_substitute(root.topRows(slots));
  return root;
}

// I - J^T J + W (L L^T)^-1 W^T, with W = V - J^T H (Godard et al. 2017, eq. 63).
std::vector<Eigen::Matrix3d> ReducedSystem::landmark_covariances() const {
  std::vector<Eigen::Matrix3d> covariances(landmarks_.count());
  for_each_slice(landmarks_.count(), 128, [&](Index first, Index count) {
    const auto constraints = constraints_.middleRows(3 * first, 3 * count);
    Eigen::MatrixXd root = coupling_.transposed_columns(first, count);
    lapack::add_product(-1, constraints_by_slot_, Take::plain, constraints, Take::transposed, root);
    matrix_.forward_substitute(root);
    for (Index k = 0; k < count; ++k) {
      const auto spread = root.middleCols<3>(3 * k);
      const auto held = constraints.middleRows<3>(3 * k);
      covariances[first + k] = Eigen::Matrix3d::Identity() - held.lazyProduct(held.transpose()) +
                               spread.transpose().lazyProduct(spread);
    }
  });
  return covariances;
}

}  // namespace cometnav
