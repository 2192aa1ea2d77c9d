#include "odcore/made_linear_problem.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

namespace cometnav::test {
namespace {

using Eigen::Index;
using Columns = std::vector<Index>;

Columns joined(std::initializer_list<Columns> lists) {
  Columns all;
  for (const Columns& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

class ProblemMaker {
 public:
  explicit ProblemMaker(const ProblemShape& shape) : shape_(shape), random_(shape.seed) {
    const int per_arc =
        6 + shape.own_per_arc + shape.own_per_image * shape.images_per_arc + shape.passes_per_arc;
    problem_.solved = shape.globals + shape.arcs * per_arc + shape.predicted;
    unused_.resize(problem_.solved - shape.globals);
    std::iota(unused_.begin(), unused_.end(), shape.globals);
    std::shuffle(unused_.begin(), unused_.end(), random_);
    for (Index k = 0; k < shape.globals; ++k) everywhere_.push_back(k);
    for (Index k = 0; k < shape.considered; ++k) everywhere_.push_back(problem_.solved + k);
  }

  LinearProblem make() {
    problem_.considered_sigmas = noise(shape_.considered, 1).cwiseAbs();
    problem_.prior_weights = 0.3 * noise(problem_.solved, 1).cwiseAbs();
    problem_.prior_offsets = noise(problem_.solved, 1);
    Columns state = take(6);
    for (int arc = 0; arc < shape_.arcs; ++arc) {
      const Columns next_state = take(arc + 1 < shape_.arcs ? 6 : 0);
      add_arc(state, next_state);
      state = next_state;
    }
    for (const Index column : take(shape_.predicted)) extend_chain(column);
    add_landmarks();
    return std::move(problem_);
  }

 private:
  Eigen::MatrixXd noise(Index rows, Index columns) {
    return Eigen::MatrixXd::NullaryExpr(rows, columns, [&] { return normal_(random_); });
  }

  Columns take(int count) {
    Columns taken(unused_.end() - count, unused_.end());
    unused_.resize(unused_.size() - count);
    return taken;
  }

  Equations equations(Index rows, const Columns& columns, double weight = 1) {
    return {columns, weight * noise(rows, std::ssize(columns)), weight * noise(rows, 1)};
  }

  void extend_chain(Index column) {
    if (chain_end_ >= 0) problem_.links.push_back(equations(1, {chain_end_, column}));
    chain_end_ = column;
  }

  ImageEquations image(const Columns& columns) {
    ImageEquations made{columns, noise(6, std::ssize(columns))};
    for (int k = 0; k < shape_.sights_per_image; ++k) {
      const bool held = shape_.landmarks == 0 || k % 5 == 4;
      const Index landmark = held ? Sight::fixed : static_cast<Index>(random_() % shape_.landmarks);
      made.sights.push_back({landmark, noise(2, 6), noise(2, 3), noise(2, 1)});
    }
    return made;
  }

  void add_arc(const Columns& state, const Columns& next_state) {
    ArcEquations& arc = problem_.arcs.emplace_back();
    const Columns own = take(shape_.own_per_arc);
    const Columns dynamic = joined({own, everywhere_, state});
    for (const Index column : own) extend_chain(column);
    for (int k = 0; k < shape_.images_per_arc; ++k) {
      const Columns pointing = take(shape_.own_per_image);
      arc.images.push_back(image(joined({dynamic, pointing})));
      if (k == 0) problem_.links.push_back(equations(2, pointing));
    }
    for (int k = 0; k < shape_.passes_per_arc; ++k) {
      arc.sets.push_back(equations(7, joined({take(1), dynamic})));
    }
    if (next_state.empty()) return;
    arc.sets.push_back(equations(6, joined({next_state, dynamic}), shape_.matching_weight));
  }

  void add_landmarks() {
    for (int k = 0; k < shape_.landmarks; ++k) {
      problem_.landmarks.push_back({0.2 * noise(3, 1).cwiseAbs(), noise(3, 1)});
    }
    if (shape_.landmarks == 0) return;
    problem_.landmark_constraints = 1e4 * noise(shape_.constraints, 3 * shape_.landmarks);
    problem_.landmark_constraint_residuals = 1e4 * noise(shape_.constraints, 1);
  }

  ProblemShape shape_;
  std::mt19937 random_;
  std::normal_distribution<double> normal_;
  LinearProblem problem_;
  Columns unused_;
  Columns everywhere_;
  Index chain_end_ = -1;
};

}  // namespace

LinearProblem made_linear_problem(const ProblemShape& shape) {
  return ProblemMaker(shape).make();
}

Eigen::MatrixXd dense_array(const LinearProblem& problem) {
  const Index solved = problem.solved;
  const Index coordinates = 3 * std::ssize(problem.landmarks);
  const Index last = solved + coordinates + problem.considered_sigmas.size();
  std::vector<Eigen::VectorXd> rows;
  const auto add_row = [&](double residual) -> Eigen::VectorXd& {
    return rows.emplace_back(residual * Eigen::VectorXd::Unit(last + 1, last));
  };
  const auto add = [&](const Equations& equations) {
    for (Index i = 0; i < equations.residuals.size(); ++i) {
      Eigen::VectorXd& row = add_row(equations.residuals(i));
      for (Index k = 0; k < std::ssize(equations.columns); ++k) {
        const Index column = equations.columns[k];
        row(column < solved ? column : column + coordinates) = equations.partials(i, k);
      }
    }
  };
  for (const ArcEquations& arc : problem.arcs) {
    for (const Equations& set : arc.sets) add(set);
    for (const ImageEquations& image : arc.images) {
      for (const Sight& sight : image.sights) {
        add({image.columns, sight.by_pose.lazyProduct(image.pose_partials), sight.residual});
        if (sight.landmark == Sight::fixed) continue;
        for (Index i = 0; i < 2; ++i) {
          rows.end()[i - 2].segment<3>(solved + 3 * sight.landmark) = sight.by_landmark.row(i);
        }
      }
    }
  }
  for (const Equations& link : problem.links) add(link);
  for (Index k = 0; k < solved; ++k) {
    add_row(problem.prior_weights(k) * problem.prior_offsets(k))(k) = problem.prior_weights(k);
  }
  for (Index k = 0; k < coordinates; ++k) {
    const LandmarkPrior& prior = problem.landmarks[k / 3];
    add_row(prior.weight(k % 3) * prior.offset(k % 3))(solved + k) = prior.weight(k % 3);
  }
  for (Index i = 0; i < problem.landmark_constraints.rows(); ++i) {
    add_row(problem.landmark_constraint_residuals(i)).segment(solved, coordinates) =
        problem.landmark_constraints.row(i);
  }
  Eigen::MatrixXd array(rows.size(), last + 1);
  for (Index i = 0; i < array.rows(); ++i) array.row(i) = rows[i];
  return array;
}

void rescale(LinearProblem& problem, const Eigen::VectorXd& factors) {
  const auto scale = [&](const Columns& columns, auto& partials) {
    for (Index k = 0; k < std::ssize(columns); ++k) partials.col(k) *= factors(columns[k]);
  };
  for (ArcEquations& arc : problem.arcs) {
    for (ImageEquations& image : arc.images) scale(image.columns, image.pose_partials);
    for (Equations& set : arc.sets) scale(set.columns, set.partials);
  }
  for (Equations& link : problem.links) scale(link.columns, link.partials);
  problem.prior_weights.array() *= factors.head(problem.solved).array();
  problem.prior_offsets.array() /= factors.head(problem.solved).array();
  problem.considered_sigmas.array() /= factors.tail(problem.considered_sigmas.size()).array();
}

}  // namespace cometnav::test
