// Vectors of the instruction set being compiled. Highway includes this once for each set.
#if defined(COMETNAV_GRAVITY_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef COMETNAV_GRAVITY_LANES
#undef COMETNAV_GRAVITY_LANES
#else
#define COMETNAV_GRAVITY_LANES
#endif

#include <hwy/highway.h>

#include "gravity/sums.hpp"

HWY_BEFORE_NAMESPACE();
namespace cometnav {
inline namespace lander {
namespace polyhedron::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, block_lanes>;
using Vec = hn::Vec<Tag>;
inline constexpr std::size_t vector_lanes = hn::MaxLanes(Tag());

HWY_INLINE Vec all(double value) {
  return hn::Set(Tag(), value);
}

HWY_INLINE Vec load(const Column& column, std::size_t lane) {
  return hn::LoadU(Tag(), column.data() + lane);
}

HWY_INLINE double total(Vec values) {
  return hn::GetLane(hn::SumOfLanes(Tag(), values));
}

/// A 3-vector in each lane. Local structs of vectors are not const: GCC 12 would keep them in
/// memory.
struct Vec3 {
  Vec x;
  Vec y;
  Vec z;
};

HWY_INLINE Vec3 all(const Point& point) {
  return {all(point[0]), all(point[1]), all(point[2])};
}

/// From the first three columns.
template <std::size_t Count>
HWY_INLINE Vec3 load3(const std::array<Column, Count>& columns, std::size_t lane) {
  return {load(columns[0], lane), load(columns[1], lane), load(columns[2], lane)};
}

HWY_INLINE Vec3 minus(const Vec3& a, const Vec3& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

HWY_INLINE Vec dot(const Vec3& a, const Vec3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

HWY_INLINE Vec3 cross(const Vec3& a, const Vec3& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z),
          hn::MulSub(a.x, b.y, a.y * b.x)};
}

HWY_INLINE Vec3 scaled(Vec factor, const Vec3& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}

HWY_INLINE void add_scaled(Vec3& sum, Vec factor, const Vec3& term) {
  sum = {hn::MulAdd(factor, term.x, sum.x), hn::MulAdd(factor, term.y, sum.y),
         hn::MulAdd(factor, term.z, sum.z)};
}

HWY_INLINE void subtract_total(Point& sum, const Vec3& terms) {
  sum[0] -= total(terms.x);
  sum[1] -= total(terms.y);
  sum[2] -= total(terms.z);
}

}  // namespace polyhedron::HWY_NAMESPACE
}  // namespace lander
}  // namespace cometnav
HWY_AFTER_NAMESPACE();

#endif
