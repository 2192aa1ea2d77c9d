// Werner's closed form, a face at a time. Let N be (B - A) x (C - A), r the vector from the field
// point to A, w the face's solid angle, and W the sum of its sides, each of unit length times its
// logarithm L = ln((s + l) / (s - l)), for a side of length l whose ends' distances sum to s. Then
//
//   |N| I = r . (W x N - w N) + N^2 L_BC / l_BC,
//
// and the face adds N (W x N - w N)' / N^2 to the gradient. Only N^2, l^2 and L / l are needed, so
// a distant face costs one square root, for its new vertex.
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gravity/patch_sums.cpp"
#include <hwy/foreach_target.h>
// Those below must follow it.
#include <hwy/contrib/math/math-inl.h>

#include "gravity/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace cometnav {
inline namespace lander {
namespace polyhedron::HWY_NAMESPACE {
namespace {

// Where t^2 is below these, 6 and 12 terms give atan(t) and atanh(t) to the last bit.
constexpr double short_series_limit = 0.003;
constexpr double long_series_limit = 0.055;
constexpr double tiny = 1e-150;

// 2 atanh(t) / t if `square` is t^2, and 2 atan(t) / t if it is -t^2; from term `First` on.
template <int Terms, int First = 0>
HWY_INLINE Vec arc_series(Vec square) {
  const Vec coefficient = all(2.0 / (2 * First + 1));
  if constexpr (First + 1 == Terms) {
    return coefficient;
  } else {
    return hn::MulAdd(square, arc_series<Terms, First + 1>(square), coefficient);
  }
}

HWY_INLINE bool all_below(Vec values, double limit) {
  return hn::AllTrue(Tag(), values < all(limit));
}

// L / l. On the side itself it is cut off at the level of rounding, where its factor is zero.
HWY_INLINE Vec logarithm_by_length(Vec distances, Vec length_squared) {
  const Vec inverse = all(1.0) / distances;
  const Vec square = length_squared * inverse * inverse;
  if (HWY_LIKELY(all_below(square, short_series_limit))) return inverse * arc_series<6>(square);
  if (all_below(square, long_series_limit)) return inverse * arc_series<12>(square);
  const Vec length = hn::Max(hn::Sqrt(length_squared), all(tiny));
  const Vec gap = hn::Max(distances - length, length * all(1e-16));
  return hn::Log1p(Tag(), (length + length) / gap) / length;
}

// 2 atan2(y, x).
HWY_INLINE Vec twice_angle(Vec y, Vec x) {
  const Vec ratio = y / hn::Max(x, all(tiny));
  const Vec square = ratio * ratio;
  if (HWY_LIKELY(all_below(square, short_series_limit))) {
    return ratio * arc_series<6>(hn::Neg(square));
  }
  if (all_below(square, long_series_limit)) return ratio * arc_series<12>(hn::Neg(square));
  const Vec acute = hn::Atan(Tag(), y / hn::Max(hn::Abs(x), all(tiny)));
  const Vec obtuse = hn::CopySign(all(std::numbers::pi), y) - acute;
  return all(2.0) * hn::IfThenElse(x < all(0.0), obtuse, acute);
}

HWY_INLINE Vec3 choose(hn::Mask<Tag> first, const Vec3& a, const Vec3& b) {
  return {hn::IfThenElse(first, a.x, b.x), hn::IfThenElse(first, a.y, b.y),
          hn::IfThenElse(first, a.z, b.z)};
}

struct LaneSums {
  Vec twice_potential;
  Vec3 repulsion;                    // sum n I
  std::array<Vec3, 3> repulsion_by;  // its gradient, by rows
};

struct Side {
  Vec length_squared;
  Vec logarithm;  // L / l; until it is taken, the sum of the ends' distances
};

struct FaceTerms {
  Side ac;
  Side bc;
  Vec3 normal;
  Vec depth;      // N . r
  Vec ab_moment;  // AB . (N x r)
  Vec ac_moment;
  Vec angle;       // until it is taken, the x of its arc tangent
  Vec3 ab_vector;  // only for the gradient
  Vec3 ac_vector;
};

// One face's work is a chain of a root, divisions and series, too long for the processor to overlap
// with the next face's. So a strip goes through three shorter passes: geometry, series, sums.
using StripTerms = std::array<FaceTerms, longest_strip>;

HWY_INLINE Vec distance_between(const Vec3& a, const Vec3& b) {
  Vec3 r = minus(a, b);
  return hn::Sqrt(dot(r, r));
}

// Returns L / l of the first side.
template <bool WithGradient>
HWY_INLINE Vec measure_faces(const StripBlock& strips, const StripStep* steps, std::size_t lane,
                             const Vec3& point, StripTerms& terms) {
  Vec3 a = load3(strips.first_a_m, lane);
  Vec3 ab = minus(load3(strips.first_b_m, lane), a);
  Vec to_a = distance_between(a, point);
  Vec to_b = distance_between(load3(strips.first_b_m, lane), point);
  Vec ab_squared = dot(ab, ab);
  const Vec first_logarithm = logarithm_by_length(to_a + to_b, ab_squared);
  const Columns3* b = &strips.first_b_m;
  for (std::size_t k = 0; k < strips.step_count; ++k) {
    FaceTerms& face = terms[k];
    Vec3 c = load3(steps[k].vertex_m, lane);
    const Vec to_c = distance_between(c, point);
    Vec3 ac = minus(c, a);
    Vec3 bc = minus(c, load3(*b, lane));
    Side ac_side{dot(ac, ac), to_a + to_c};
    Side bc_side{dot(bc, bc), to_b + to_c};
    face.ac = ac_side;
    face.bc = bc_side;
    // Van Oosterom and Strackee's solid angle, its dot products replaced by the law of cosines.
    face.angle = hn::MulSub(
        (to_a + to_b) * bc_side.logarithm, ac_side.logarithm,
        dot({to_a, to_b, to_c}, {bc_side.length_squared, ac_side.length_squared, ab_squared}));
    const auto keep = load(steps[k].keeps_a, lane) > all(0.0);
    to_a = hn::IfThenElse(keep, to_a, to_b);
    to_b = to_c;
    ab_squared = hn::IfThenElse(keep, ac_side.length_squared, bc_side.length_squared);

    Vec3 r = minus(a, point);
    Vec3 normal = cross(ab, ac);
    Vec3 moment = cross(normal, r);
    face.normal = normal;
    face.depth = dot(normal, r);
    face.ab_moment = dot(ab, moment);
    face.ac_moment = dot(ac, moment);
    if constexpr (WithGradient) {
      face.ab_vector = ab;
      face.ac_vector = ac;
    }
    a = choose(keep, a, load3(*b, lane));
    ab = minus(c, a);
    b = &steps[k].vertex_m;
  }
  return first_logarithm;
}

template <bool WithGradient>
HWY_INLINE void add_strips(const StripBlock& strips, const StripStep* steps, std::size_t lane,
                           const Vec3& point, LaneSums& sums) {
  StripTerms terms;
  Vec ab_logarithm = measure_faces<WithGradient>(strips, steps, lane, point, terms);
  for (std::size_t k = 0; k < strips.step_count; ++k) {
    FaceTerms& face = terms[k];
    face.ac.logarithm = logarithm_by_length(face.ac.logarithm, face.ac.length_squared);
    face.bc.logarithm = logarithm_by_length(face.bc.logarithm, face.bc.length_squared);
    face.angle = twice_angle(face.depth + face.depth, face.angle);
  }
  for (std::size_t k = 0; k < strips.step_count; ++k) {
    const FaceTerms& face = terms[k];
    // W = along_ab AB + along_ac AC
    const Vec along_ab = ab_logarithm - face.bc.logarithm;
    const Vec along_ac = face.bc.logarithm - face.ac.logarithm;
    const Vec weight = load(steps[k].weight, lane);
    const Vec integral = weight * hn::MulAdd(dot(face.normal, face.normal), face.bc.logarithm,
                                             dot({along_ab, along_ac, hn::Neg(face.angle)},
                                                 {face.ab_moment, face.ac_moment, face.depth}));
    sums.twice_potential = hn::MulAdd(integral, face.depth, sums.twice_potential);
    add_scaled(sums.repulsion, integral, face.normal);
    if constexpr (WithGradient) {
      Vec3 sides = scaled(along_ab, face.ab_vector);
      add_scaled(sides, along_ac, face.ac_vector);
      Vec3 slope = cross(sides, face.normal);
      add_scaled(slope, hn::Neg(face.angle), face.normal);
      Vec3 factors = scaled(hn::Neg(weight), face.normal);
      add_scaled(sums.repulsion_by[0], factors.x, slope);
      add_scaled(sums.repulsion_by[1], factors.y, slope);
      add_scaled(sums.repulsion_by[2], factors.z, slope);
    }
    ab_logarithm = hn::IfThenElse(load(steps[k].keeps_a, lane) > all(0.0), face.ac.logarithm,
                                  face.bc.logarithm);
  }
}

template <bool WithGradient>
void sum_patch(const Patch& patch, const Point& point_m, Sums& sums) {
  Vec3 zero = all(Point{});
  LaneSums lanes{zero.x, zero, {zero, zero, zero}};
  const StripStep* steps = patch.steps.data();
  for (const StripBlock& strips : patch.strips) {
    for (std::size_t lane = 0; lane < block_lanes; lane += vector_lanes) {
      add_strips<WithGradient>(strips, steps, lane, all(point_m), lanes);
    }
    steps += strips.step_count;
  }
  sums.potential_m2 += total(lanes.twice_potential) / 2;
  subtract_total(sums.acceleration_m, lanes.repulsion);
  if constexpr (WithGradient) {
    for (int row = 0; row < 3; ++row) subtract_total(sums.gradient[row], lanes.repulsion_by[row]);
  }
}

}  // namespace

void add_patch_lanes(const Patch& patch, const Point& point_m, Sums& sums) {
  (sums.with_gradient ? sum_patch<true> : sum_patch<false>)(patch, point_m, sums);
}

}  // namespace polyhedron::HWY_NAMESPACE
}  // namespace lander
}  // namespace cometnav
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cometnav {
inline namespace lander {
namespace polyhedron {

HWY_EXPORT(add_patch_lanes);

void add_patch(const Patch& patch, const Point& point_m, Sums& sums) {
  HWY_DYNAMIC_DISPATCH(add_patch_lanes)(patch, point_m, sums);
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
#endif
