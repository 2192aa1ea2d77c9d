#include "arrival/smooth_field.hpp"

#include <cmath>
#include <vector>

namespace cometnav {
inline namespace landmarks {
namespace {

// Away from the data, the field returns to the prior over about this many cells.
constexpr double prior_reach_cells = 9;
constexpr double bound_weight = 0.5;
constexpr int finest_field_iterations = 25;

class FieldEquations {
 public:
  FieldEquations(const FieldTerms& terms, const DistanceGrid& field)
      : strides_(field.strides()),
        bending_(static_cast<float>(1 / terms.cells_a_step)),
        interior_(field.nodes.prod()) {
    for (int k = 0; k < interior_.size(); ++k)
      interior_(k) = (field.node(k) > 0 && field.node(k) < field.nodes - 1).all() ? 1 : 0;
    const double volume = std::pow(terms.cells_a_step, 3);
    const auto prior = static_cast<float>(volume / std::pow(prior_reach_cells, 4));
    const Eigen::Map<const Eigen::ArrayXf> now(field.distances_m.data(), interior_.size());
    const Eigen::ArrayXf bound =
        (now < terms.least_m).cast<float>() * static_cast<float>(volume * bound_weight);
    own_ = prior + bound;
    pull = prior * terms.prior_m + bound * terms.least_m;
    diagonal = own_ + 42 * bending_;  // the sum of the squares of the Laplacian's stencil
    for (const FieldProbe& probe : terms.probes) add(probe, field);
  }

  /// The normal matrix times a field.
  void multiply(const Eigen::ArrayXf& values, Eigen::ArrayXf& product) {
    add_laplacian(values, curvature_.setZero(values.size()));
    curvature_ *= bending_ * interior_;
    add_laplacian(curvature_, product = own_ * values);
    for (const Row& row : rows_) {
      float sum = 0;
      for (const auto& [node, share] : row) sum += share * values(node);
      for (const auto& [node, share] : row) product(node) += share * sum;
    }
  }

  Eigen::ArrayXf pull;  ///< The right-hand side.
  Eigen::ArrayXf diagonal;

 private:
  using Row = std::vector<NodeShare>;

  void add(const FieldProbe& probe, const DistanceGrid& field) {
    const auto root = static_cast<float>(std::sqrt(probe.weight));
    Row& row = rows_.emplace_back();
    for (const auto& [node, share] : field.around(probe.at_m)) row.push_back({node, root * share});
    if (probe.less_m) {
      for (const auto& [node, share] : field.around(*probe.less_m))
        row.push_back({node, -root * share});
    }
    for (const auto& [node, share] : row) {
      pull(node) += share * root * static_cast<float>(probe.value_m);
      diagonal(node) += share * share;
    }
  }

  void add_laplacian(const Eigen::ArrayXf& values, Eigen::ArrayXf& sum) const {
    sum -= 6 * values;
    for (const int stride : strides_) {
      const Eigen::Index count = values.size() - stride;
      sum.head(count) += values.tail(count);
      sum.tail(count) += values.head(count);
    }
  }

  Eigen::Array3i strides_;
  float bending_;
  Eigen::ArrayXf interior_;  // one where a node has all six neighbours
  Eigen::ArrayXf own_;
  Eigen::ArrayXf curvature_;
  std::vector<Row> rows_;
};

}  // namespace

void relax_field(const FieldTerms& terms, DistanceGrid& field) {
  FieldEquations equations(terms, field);
  Eigen::Map<Eigen::ArrayXf> values(field.distances_m.data(), equations.pull.size());
  Eigen::ArrayXf product;
  equations.multiply(values, product);
  Eigen::ArrayXf residual = equations.pull - product;
  Eigen::ArrayXf direction = residual / equations.diagonal;
  float progress = (residual * direction).sum();
  const float settled = 1e-9F * progress;
  // The coarse lattices must carry the field far, to a lobe that the prior lacks, and are cheap.
  const double iterations = finest_field_iterations * terms.cells_a_step * terms.cells_a_step;
  for (int iteration = 0; iteration < iterations && progress > settled; ++iteration) {
    equations.multiply(direction, product);
    const float step = progress / (direction * product).sum();
    values += step * direction;
    residual -= step * product;
    const float next = (residual.square() / equations.diagonal).sum();
    direction = residual / equations.diagonal + next / progress * direction;
    progress = next;
  }
}

}  // namespace landmarks
}  // namespace cometnav
