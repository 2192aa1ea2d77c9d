// Multipole expansions of cells of the surface, a cell to a lane. With the moments M of moments.hpp
// and the outer harmonics O_nm = (n - m)! P_nm e^(i m lon) / d^(n + 1) about the cell's centre, the
// integral of density / distance is the sum of Re(conj(M_nm) O_nm).
//
// As |P_n| <= 1, stopping at degree p leaves out at most remainder / (d^(p + 1) (d - radius)).
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gravity/cell_sums.cpp"
#include <hwy/foreach_target.h>
// Those below must follow it.
#include "gravity/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cometnav {
inline namespace lander {
namespace polyhedron::HWY_NAMESPACE {
namespace {

struct ComplexVec {
  Vec real;
  Vec imaginary;
};

using OuterHarmonics = std::array<ComplexVec, series_index(highest_cell_degree + 2, 0)>;

// All zero in a lane where `inverse_distance` is.
HWY_INLINE void fill_harmonics(const Vec3& from_centre, Vec inverse_distance, int degree,
                               OuterHarmonics& outer) {
  const Vec inverse_square = inverse_distance * inverse_distance;
  outer[0] = {inverse_distance, all(0.0)};
  for (int n = 1; n <= degree; ++n) {
    ComplexVec* row = &outer[series_index(n, 0)];
    const ComplexVec* last = row - n;
    const ComplexVec* before = last - (n - 1);
    const Vec scale = all(2 * n - 1) * inverse_square;
    Vec3 step{scale * from_centre.x, scale * from_centre.y, scale * from_centre.z};
    for (int m = 0; m < n - 1; ++m) {
      const Vec back = all((n - 1) * (n - 1) - m * m) * inverse_square;
      row[m] = {hn::MulSub(step.z, last[m].real, back * before[m].real),
                hn::MulSub(step.z, last[m].imaginary, back * before[m].imaginary)};
    }
    const ComplexVec& corner = last[n - 1];
    row[n - 1] = {step.z * corner.real, step.z * corner.imaginary};
    row[n] = {hn::MulSub(step.x, corner.real, step.y * corner.imaginary),
              hn::MulAdd(step.x, corner.imaginary, step.y * corner.real)};
  }
}

HWY_INLINE void add_field(const CellBlock& cells, std::size_t lane, const OuterHarmonics& outer,
                          const Vec3& point_m, Sums& sums) {
  Vec3 repulsion = all(Point{});
  Vec3 imaginary_part = all(Point{});  // apart, to halve the chains of additions
  Vec of_offset = all(0.0);
  for (std::size_t k = 0; k < cells.terms.size(); ++k) {
    const TermBlock& term = cells.terms[k];
    add_scaled(repulsion, outer[k].real, load3(term.real, lane));
    add_scaled(imaginary_part, outer[k].imaginary, load3(term.imaginary, lane));
    of_offset += hn::MulAdd(outer[k].real, load(term.real[3], lane),
                            outer[k].imaginary * load(term.imaginary[3], lane));
  }
  add_scaled(repulsion, all(1.0), imaginary_part);
  sums.potential_m2 += total(of_offset - dot(point_m, repulsion)) / 2;
  subtract_total(sums.acceleration_m, repulsion);
}

// The operators d/dx + i d/dy, d/dz and d/dx - i d/dy take O_nm to -O_(n+1)(m+1), -O_(n+1)m and
// O_(n+1)(m-1), where order -1 is minus the conjugate of order 1.
void add_gradient(const CellBlock& cells, std::size_t lane, const OuterHarmonics& outer,
                  Sums& sums) {
  std::array<Vec3, 3> repulsion_by{all(Point{}), all(Point{}), all(Point{})};
  const Vec half = all(0.5);
  for (int n = 0; n <= cells.degree; ++n) {
    for (int m = 0; m <= n; ++m) {
      const ComplexVec* same = &outer[series_index(n + 1, m)];
      ComplexVec up = same[1];
      ComplexVec down = m > 0 ? same[-1] : ComplexVec{hn::Neg(up.real), up.imaginary};
      Vec3 real{half * (down.real - up.real), hn::Neg(half * (down.imaginary + up.imaginary)),
                hn::Neg(same->real)};
      Vec3 imaginary{half * (down.imaginary - up.imaginary), half * (down.real + up.real),
                     hn::Neg(same->imaginary)};
      const TermBlock& term = cells.terms[series_index(n, m)];
      for (int row = 0; row < 3; ++row) {
        add_scaled(repulsion_by[row], load(term.real[row], lane), real);
        add_scaled(repulsion_by[row], load(term.imaginary[row], lane), imaginary);
      }
    }
  }
  for (int row = 0; row < 3; ++row) subtract_total(sums.gradient[row], repulsion_by[row]);
}

}  // namespace

unsigned add_far_cells_lanes(const CellBlock& cells, const Point& point_m, double allowance_m,
                             Sums& sums) {
  Vec3 point = all(point_m);
  unsigned added = 0;
  for (std::size_t lane = 0; lane < block_lanes; lane += vector_lanes) {
    Vec3 from_centre = minus(point, load3(cells.centre_m, lane));
    const Vec distance = hn::Sqrt(dot(from_centre, from_centre));
    const Vec radius = load(cells.radius_m, lane);
    Vec divisor = distance - radius;
    for (int n = 0; n <= cells.degree; ++n) divisor *= distance;
    const Vec remainder = load(cells.remainder, lane);
    const auto far = remainder < all(allowance_m) * divisor;
    if (hn::AllFalse(Tag(), far)) continue;

    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(Tag(), far, bits.data());
    added |= unsigned{bits[0]} << lane;
    const Vec error = hn::IfThenElseZero(far, remainder / divisor);
    sums.acceleration_error_m += total(error);
    sums.potential_error_m2 += total(error * (distance + radius)) / 2;

    OuterHarmonics outer;
    fill_harmonics(from_centre, hn::IfThenElseZero(far, all(1.0) / distance),
                   cells.degree + (sums.with_gradient ? 1 : 0), outer);
    add_field(cells, lane, outer, point, sums);
    if (sums.with_gradient) add_gradient(cells, lane, outer, sums);
  }
  return added;
}

}  // namespace polyhedron::HWY_NAMESPACE
}  // namespace lander
}  // namespace cometnav
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cometnav {
inline namespace lander {
namespace polyhedron {

HWY_EXPORT(add_far_cells_lanes);

unsigned add_far_cells(const CellBlock& cells, const Point& point_m, double allowance_m,
                       Sums& sums) {
  return HWY_DYNAMIC_DISPATCH(add_far_cells_lanes)(cells, point_m, allowance_m, sums);
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
#endif
