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
namespace cometnav::polyhedron::HWY_NAMESPACE {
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

struct Corner {
  Vec3 position;
  Vec distance;
};

struct Side {
  Vec3 vector;
  Vec length_squared;
  Vec logarithm;  // L / l
};

HWY_INLINE Corner corner_at(const Vec3& position, const Vec3& point) {
  Vec3 r = minus(position, point);
  return {position, hn::Sqrt(dot(r, r))};
}

HWY_INLINE Side side_between(const Corner& from, const Corner& to) {
  Vec3 vector = minus(to.position, from.position);
  const Vec length_squared = dot(vector, vector);
  return {vector, length_squared, logarithm_by_length(from.distance + to.distance, length_squared)};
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

template <bool WithGradient>
HWY_INLINE void add_strips(const StripBlock& strips, const StripStep* steps, std::size_t lane,
                           const Vec3& point, LaneSums& sums) {
  Corner a = corner_at(load3(strips.first_a_m, lane), point);
  Corner b = corner_at(load3(strips.first_b_m, lane), point);
  Side ab = side_between(a, b);
  for (const StripStep* step = steps; step < steps + strips.step_count; ++step) {
    Corner c = corner_at(load3(step->vertex_m, lane), point);
    Side ac = side_between(a, c);
    Side bc = side_between(b, c);
    Vec3 r = minus(a.position, point);
    Vec3 normal = cross(ab.vector, ac.vector);
    const Vec depth = dot(normal, r);

    // Van Oosterom and Strackee's solid angle, its dot products replaced by the law of cosines.
    const Vec angle = twice_angle(
        depth + depth,
        hn::MulSub((a.distance + b.distance) * (b.distance + c.distance), a.distance + c.distance,
                   dot({a.distance, b.distance, c.distance},
                       {bc.length_squared, ac.length_squared, ab.length_squared})));
    Vec3 sides = scaled(ab.logarithm - bc.logarithm, ab.vector);
    add_scaled(sides, bc.logarithm - ac.logarithm, ac.vector);
    Vec3 slope = cross(sides, normal);
    add_scaled(slope, hn::Neg(angle), normal);

    const Vec weight = load(step->weight, lane);
    const Vec integral = weight * hn::MulAdd(dot(normal, normal), bc.logarithm, dot(r, slope));
    sums.twice_potential = hn::MulAdd(integral, depth, sums.twice_potential);
    add_scaled(sums.repulsion, integral, normal);
    if constexpr (WithGradient) {
      Vec3 factors = scaled(hn::Neg(weight), normal);
      add_scaled(sums.repulsion_by[0], factors.x, slope);
      add_scaled(sums.repulsion_by[1], factors.y, slope);
      add_scaled(sums.repulsion_by[2], factors.z, slope);
    }

    const auto keep = load(step->keeps_a, lane) > all(0.0);
    a = {choose(keep, a.position, b.position), hn::IfThenElse(keep, a.distance, b.distance)};
    b = c;
    ab = {choose(keep, ac.vector, bc.vector),
          hn::IfThenElse(keep, ac.length_squared, bc.length_squared),
          hn::IfThenElse(keep, ac.logarithm, bc.logarithm)};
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

}  // namespace cometnav::polyhedron::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cometnav::polyhedron {

HWY_EXPORT(add_patch_lanes);

void add_patch(const Patch& patch, const Point& point_m, Sums& sums) {
  HWY_DYNAMIC_DISPATCH(add_patch_lanes)(patch, point_m, sums);
}

}  // namespace cometnav::polyhedron
#endif
