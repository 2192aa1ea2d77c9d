// The field on a lattice that minimises
//
//   sum (laplacian f)^2 + sum prior (f - prior_m)^2 + sum bound min(0, f - least_m)^2 + the probes,
//
// with lengths in cells of the finest lattice. It has a million unknowns, so it is solved by
// conjugate gradients and not on the SRIF.
#pragma once

#include <optional>
#include <vector>

#include <Eigen/Core>

#include "limbs/level_surface.hpp"

namespace cometnav {
inline namespace landmarks {

/// weight (f(at) - f(less) - value)^2, or with no `less`, weight (f(at) - value)^2.
struct FieldProbe {
  Eigen::Vector3d at_m;
  std::optional<Eigen::Vector3d> less_m;
  double value_m = 0;
  double weight = 1;
};

struct FieldTerms {
  double cells_a_step = 1;  ///< This lattice's spacing, in cells of the finest.
  Eigen::ArrayXf prior_m;   ///< At each node.
  Eigen::ArrayXf least_m;
  std::vector<FieldProbe> probes;
};

/// Improves `field` from where it is, with the bounds that it now breaks held as equations.
void relax_field(const FieldTerms& terms, DistanceGrid& field);

}  // namespace landmarks
}  // namespace cometnav
