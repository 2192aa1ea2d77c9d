#include "cometnav/internal/integrator.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/internal/wide_vectors.hpp"

#include "kernels/dop853_tableau.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr int most_attempts = 60;
constexpr double step_safety = 0.85;
constexpr double greatest_shrink = 0.2;
constexpr double greatest_growth = 6;

}  // namespace

// Nested in u and 1 - u in turn.
void DenseStep::state_at(double time, Eigen::Ref<Eigen::VectorXd> state) const {
  const double u = end == start ? 0 : (time - start) / (end - start);
  state = coefficients.col(7);
  for (int k = 6; k >= 0; --k) state = coefficients.col(k) + (k % 2 == 0 ? u : 1 - u) * state;
}

Integrator::Integrator(const Eigen::Ref<const Eigen::VectorXd>& absolute_tolerances,
                       const IntegratorOptions& options)
    : options_(options), tolerances_(absolute_tolerances) {
  const Eigen::Index size = tolerances_.size();
  for (Eigen::VectorXd* vector : {&state_, &rate_, &earlier_state_, &trial_}) vector->setZero(size);
  Eigen::Index controlled = size;
  while (controlled > 1 && std::isinf(tolerances_(controlled - 1))) --controlled;
  scale_.setZero(controlled);
  stages_.setZero(size, Eigen::NoChange);
  dense_.coefficients.setZero(size, Eigen::NoChange);
}

void Integrator::start(DifferentialEquation& equation, double time,
                       const Eigen::Ref<const Eigen::VectorXd>& state) {
  equation_ = &equation;
  time_ = dense_.start = dense_.end = time;
  state_ = state;
  next_step_ = options_.first_step;
  equation.rate(time, state_, rate_);
  dense_.coefficients.setZero();
  dense_.coefficients.col(0) = state_;
  dense_is_current_ = true;
}

// Sets the head of trial_ to `start`, if there is one, plus `step` times a weighted sum of the
// first stages. The state may have many thousands of partials, so each sum is finished in a
// register.
void Integrator::combine_stages(const double* start, int count, const double* weights, double step,
                                Eigen::Index size) {
  std::array<double, decltype(stages_)::ColsAtCompileTime> factors{};
  std::array<const double*, factors.size()> stages{};
  int used = 0;
  for (int k = 0; k < count; ++k) {
    if (weights[k] == 0) continue;
    factors[used] = step * weights[k];
    stages[used++] = stages_.col(k).data();
  }
  internal::with_wide_vectors([&, used, start, size, sums = trial_.data()] {
    Eigen::Index first = 0;
    const auto combine = [&]<int Width> {
      for (; first + Width <= size; first += Width) {
        std::array<double, Width> sum{};
        for (int k = 0; k < used; ++k) {
          for (int i = 0; i < Width; ++i) sum[i] += factors[k] * stages[k][first + i];
        }
        if (start != nullptr) {
          for (int i = 0; i < Width; ++i) sum[i] += start[first + i];
        }
        std::copy_n(sum.begin(), Width, sums + first);
      }
    };
    combine.template operator()<16>();
    combine.template operator()<1>();
  });
}

// Leaves the new state in trial_, and returns its error over the tolerance.
double Integrator::attempt(double step) {
  stages_.col(0) = rate_;
  for (int stage = 1; stage < dop853::end_stage; ++stage) {
    combine_stages(state_.data(), stage, dop853::coupling[stage].data(), step, trial_.size());
    equation_->rate(time_ + dop853::nodes[stage] * step, trial_, stages_.col(stage));
  }
  scale_ = tolerances_.head(scale_.size()) +
           options_.relative_tolerance * state_.head(scale_.size()).cwiseAbs();
  const auto largest_error = [&](const dop853::Row& weights) {
    combine_stages(nullptr, dop853::end_stage, weights.data(), step, scale_.size());
    return trial_.head(scale_.size()).cwiseQuotient(scale_).cwiseAbs().maxCoeff();
  };
  const double fifth = largest_error(dop853::fifth_order_error);
  const double third = largest_error(dop853::third_order_error);
  combine_stages(state_.data(), dop853::end_stage, dop853::coupling[dop853::end_stage].data(), step,
                 trial_.size());
  if (!std::isfinite(trial_.sum())) return INFINITY;
  // The two estimates together behave as one of order 8.
  return fifth > 0 ? fifth * fifth / std::hypot(fifth, third / 10) : 0;
}

bool Integrator::step_towards(double end) {
  if (end == time_) return true;
  double growth_limit = greatest_growth;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    const double length = std::min(next_step_, options_.longest_step);
    const double arrival =
        length < std::abs(end - time_) ? time_ + std::copysign(length, end - time_) : end;
    if (arrival == time_) return false;
    const double error = attempt(arrival - time_);
    next_step_ = std::abs(arrival - time_) *
                 std::clamp(step_safety * std::pow(error, -0.125), greatest_shrink, growth_limit);
    growth_limit = 1;
    if (error > 1) continue;

    earlier_state_ = state_;
    state_ = trial_;
    dense_.start = time_;
    dense_.end = time_ = arrival;
    equation_->rate(time_, state_, rate_);
    stages_.col(dop853::end_stage) = rate_;
    dense_is_current_ = false;
    return true;
  }
  return false;
}

const DenseStep& Integrator::dense_step() {
  if (dense_is_current_) return dense_;
  const double step = dense_.end - dense_.start;
  for (int stage = dop853::end_stage + 1; stage < stages_.cols(); ++stage) {
    combine_stages(earlier_state_.data(), stage, dop853::coupling[stage].data(), step,
                   trial_.size());
    equation_->rate(dense_.start + dop853::nodes[stage] * step, trial_, stages_.col(stage));
  }
  auto& c = dense_.coefficients;
  c.col(0) = earlier_state_;
  c.col(1) = state_ - earlier_state_;
  c.col(2) = step * stages_.col(0) - c.col(1);
  c.col(3) = c.col(1) - step * rate_ - c.col(2);
  for (int k = 0; k < 4; ++k) {
    combine_stages(nullptr, 16, dop853::dense_weights[k].data(), step, trial_.size());
    c.col(4 + k) = trial_;
  }
  dense_is_current_ = true;
  return dense_;
}

}  // namespace odcore
}  // namespace cometnav
