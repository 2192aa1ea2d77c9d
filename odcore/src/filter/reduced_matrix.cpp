#include "filter/reduced_matrix.hpp"

#include <array>
#include <cmath>
#include <random>
#include <string>

#include "cometnav/astro/error.hpp"

#include "filter/conjugate_gradients.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

// Of the information that there would be with the landmarks held. Less is rounding error.
constexpr double least_information = 1e-12;
constexpr Index most_slots = 28'000;  // 3.2 GB
constexpr Index null_space_probes = 8;
constexpr int most_factorisations = 6;

constexpr double iteration_tolerance = 1e-9;
constexpr int fewest_useful_steps = 150;
// A step takes, for each sight, as long as this many operations of a factorisation.
constexpr double flops_per_sight = 1000;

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

Eigen::MatrixXd divided_by(const PanelCholesky& factor, Eigen::MatrixXd sides) {
  for_each_slice(sides.cols(), 64, [&](Index first, Index count) {
    factor.forward_substitute(sides.middleCols(first, count));
    factor.back_substitute(sides.middleCols(first, count));
  });
  return sides;
}

}  // namespace

ReducedMatrix::ReducedMatrix(const LandmarkCoupling& coupling, const Eigen::MatrixXd& constraints)
    : coupling_(coupling), constraints_(constraints) {
  if (coupling_.slots() > most_slots) {
    throw InputError("the landmarks solved for are tied to " + std::to_string(coupling_.slots()) +
                     " other parameters; expected at most " + std::to_string(most_slots) +
                     ": hold the landmarks, or solve for fewer parameters per image and per arc");
  }
}

// A random right side is solved beside the real one: it has no solution if M is singular.
std::optional<Eigen::VectorXd> ReducedMatrix::iterate(const Eigen::VectorXd& by_slot) const {
  const double factor_flops = std::pow(static_cast<double>(coupling_.slots()), 3) / 3;
  const double step_flops = 2 * flops_per_sight * static_cast<double>(coupling_.sights() + 1);
  const int most_steps = static_cast<int>(std::min(factor_flops / step_flops, 1e5));
  if (most_steps < fewest_useful_steps) return std::nullopt;

  const auto times_matrix = [this](const Eigen::VectorXd& y) {
    Eigen::VectorXd product = y - coupling_.square_times(y);
    for (const auto row : constraints_.colwise()) product += row.dot(y) * row;
    return product;
  };
  const std::array<Eigen::VectorXd, 2> sides{by_slot, null_probes(by_slot.size(), {}).col(0)};
  std::array<std::optional<Eigen::VectorXd>, 2> solutions;
  for_each_index(2, [&](Index k) {
    solutions[k] = conjugate_gradients(times_matrix, sides[k], iteration_tolerance, most_steps);
  });
  return solutions[1] ? solutions[0] : std::nullopt;
}

// A singular matrix is formed again, with pins.
void ReducedMatrix::factorise() const {
  for (int attempt = 1; coupling_.slots() > 0; ++attempt) {
    factor_.reset(coupling_.slots());
    coupling_.subtract_square(factor_);
    factor_.add_square(1, constraints_);
    for (const Index slot : pinned_) factor_.from_diagonal(slot)(0) += 1;
    const std::vector<Index> failed = factor_.factorise(least_information);
    const std::vector<Index> pins =
        slots_to_pin(divided_by(factor_, null_probes(factor_.size(), failed)));
    if (pins.empty() || attempt == most_factorisations) {
      pinned_.insert(pinned_.end(), failed.begin(), failed.end());
      return;
    }
    pinned_.insert(pinned_.end(), pins.begin(), pins.end());
  }
}

const PanelCholesky& ReducedMatrix::factor() const {
  tbb::collaborative_call_once(factorised_, [this] { factorise(); });
  return factor_;
}

const std::vector<Index>& ReducedMatrix::pinned() const {
  factor();
  return pinned_;
}

Eigen::MatrixXd ReducedMatrix::divide(Eigen::MatrixXd by_slot) const {
  return by_slot.size() == 0 ? by_slot : divided_by(factor(), std::move(by_slot));
}

}  // namespace odcore
}  // namespace cometnav
