// Werner's closed form. With E the dyad of an edge, L its logarithm, and w a face's solid angle,
//
//   sum n I = sum_edges E r L - sum_faces n (n . r) w,
//
// and the gradient is sum E L - sum n n' w. Both L and w come from the distances to the vertices.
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

// Below this, six terms give atan and atanh to the last bit. Most faces are that far away.
constexpr double series_limit = 0.055;
constexpr double tiny = 1e-150;

// 2 atanh(t) if `square` is t^2, and 2 atan(t) if it is -t^2.
HWY_INLINE Vec odd_series(Vec t, Vec square) {
  Vec sum = hn::MulAdd(square, all(2.0 / 11), all(2.0 / 9));
  sum = hn::MulAdd(square, sum, all(2.0 / 7));
  sum = hn::MulAdd(square, sum, all(2.0 / 5));
  sum = hn::MulAdd(square, sum, all(2.0 / 3));
  return t * hn::MulAdd(square, sum, all(2.0));
}

// ln((s + l) / (s - l)), for s the sum of the distances to the ends. On the edge it is cut off at
// the level of rounding, where E r is zero.
HWY_INLINE Vec edge_logarithm(Vec distances, Vec length) {
  if (HWY_LIKELY(hn::AllTrue(Tag(), length < distances * all(series_limit)))) {
    const Vec ratio = length / distances;
    return odd_series(ratio, ratio * ratio);
  }
  const Vec gap = hn::Max(distances - length, hn::MulAdd(length, all(1e-16), all(tiny)));
  return hn::Log1p(Tag(), (length + length) / gap);
}

// 2 atan2(y, x).
HWY_INLINE Vec twice_angle(Vec y, Vec x) {
  if (HWY_LIKELY(hn::AllTrue(Tag(), hn::Abs(y) < x * all(series_limit)))) {
    const Vec ratio = y / x;
    return odd_series(ratio, hn::Neg(ratio * ratio));
  }
  const Vec acute = hn::Atan(Tag(), y / hn::Max(hn::Abs(x), all(tiny)));
  const Vec obtuse = hn::CopySign(all(std::numbers::pi), y) - acute;
  return all(2.0) * hn::IfThenElse(x < all(0.0), obtuse, acute);
}

template <bool WithGradient>
class PatchSummer {
 public:
  HWY_INLINE PatchSummer(const Point& point_m, const double* distances_m)
      : point_m_(all(point_m)), distances_m_(distances_m) {}

  HWY_INLINE void add(const SharedEdgeBlock& edges, std::size_t lane) {
    const Vec logarithm = logarithm_of(edges, lane);
    const Vec3 r = minus(load3(edges.start_m.data(), lane), point_m_);
    const Vec3 row_x = load3(edges.dyad.data(), lane);
    const Vec3 row_y{row_x.y, load(edges.dyad[3], lane), load(edges.dyad[4], lane)};
    const Vec3 row_z{row_x.z, row_y.z, hn::Neg(row_x.x + row_y.y)};
    const Vec3 product{dot(row_x, r), dot(row_y, r), dot(row_z, r)};
    twice_potential_ = hn::MulAdd(logarithm, dot(r, product), twice_potential_);
    add_scaled(repulsion_, logarithm, product);
    if constexpr (WithGradient) {
      add_scaled(repulsion_by_[0], hn::Neg(logarithm), row_x);
      add_scaled(repulsion_by_[1], hn::Neg(logarithm), row_y);
      add_scaled(repulsion_by_[2], hn::Neg(logarithm), row_z);
    }
  }

  HWY_INLINE void add(const RimEdgeBlock& edges, std::size_t lane) {
    const Vec3 r = minus(load3(edges.start_m.data(), lane), point_m_);
    const Vec3 normal = load3(edges.dyad.data(), lane);
    const Vec3 outward = load3(edges.dyad.data() + 3, lane);
    add_dyad(logarithm_of(edges, lane), normal, dot(normal, r), outward, dot(outward, r));
  }

  // Van Oosterom and Strackee's solid angle, its dot products replaced by the law of cosines.
  HWY_INLINE void add(const FaceBlock& faces, std::size_t lane) {
    const Vec3 to{distance_to(faces.corners[0], lane), distance_to(faces.corners[1], lane),
                  distance_to(faces.corners[2], lane)};
    const Vec3 normal = load3(faces.normal.data(), lane);
    const Vec depth = load(faces.offset_m, lane) - dot(normal, point_m_);
    const Vec cosine_part = hn::MulSub((to.x + to.y) * (to.y + to.z), to.z + to.x,
                                       dot(to, load3(faces.opposite_side_m2.data(), lane)));
    const Vec angle = twice_angle(load(faces.twice_area_m2, lane) * (depth + depth), cosine_part);
    add_dyad(hn::Neg(angle), normal, depth, normal, depth);
  }

  template <typename Block>
  HWY_INLINE void add_all(const std::vector<Block>& blocks) {
    for (const Block& block : blocks) {
      for (std::size_t lane = 0; lane < block_lanes; lane += vector_lanes) add(block, lane);
    }
  }

  HWY_INLINE void add_to(Sums& sums) const {
    sums.potential_m2 += total(twice_potential_) / 2;
    subtract_total(sums.acceleration_m, repulsion_);
    if constexpr (WithGradient) {
      for (int row = 0; row < 3; ++row) subtract_total(sums.gradient[row], repulsion_by_[row]);
    }
  }

 private:
  HWY_INLINE Vec distance_to(const IndexColumn& vertices, std::size_t lane) const {
    const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, Tag>(), vertices.data() + lane);
    return hn::GatherIndex(Tag(), distances_m_, hn::PromoteTo(hn::RebindToSigned<Tag>(), narrow));
  }

  template <typename Block>
  HWY_INLINE Vec logarithm_of(const Block& edges, std::size_t lane) const {
    return edge_logarithm(distance_to(edges.ends[0], lane) + distance_to(edges.ends[1], lane),
                          load(edges.length_m, lane));
  }

  // The terms of the dyad `weight` n m'.
  HWY_INLINE void add_dyad(Vec weight, const Vec3& n, Vec n_dot_r, const Vec3& m, Vec m_dot_r) {
    const Vec integral = weight * m_dot_r;
    twice_potential_ = hn::MulAdd(integral, n_dot_r, twice_potential_);
    add_scaled(repulsion_, integral, n);
    if constexpr (WithGradient) {
      add_scaled(repulsion_by_[0], hn::Neg(weight * n.x), m);
      add_scaled(repulsion_by_[1], hn::Neg(weight * n.y), m);
      add_scaled(repulsion_by_[2], hn::Neg(weight * n.z), m);
    }
  }

  Vec3 point_m_;
  const double* distances_m_;
  Vec twice_potential_ = all(0.0);
  Vec3 repulsion_ = all(Point{});  // sum n I
  std::array<Vec3, 3> repulsion_by_{all(Point{}), all(Point{}), all(Point{})};
};

template <bool WithGradient>
void sum_patch(const Patch& patch, const Point& point_m, Sums& sums) {
  alignas(64) std::array<double, 3 * most_patch_faces> distances_m;
  const Vec3 point = all(point_m);
  double* next = distances_m.data();
  for (const VertexBlock& block : patch.vertices) {
    for (std::size_t lane = 0; lane < block_lanes; lane += vector_lanes, next += vector_lanes) {
      const Vec3 r = minus(load3(block.position_m.data(), lane), point);
      hn::Store(hn::Sqrt(dot(r, r)), Tag(), next);
    }
  }
  PatchSummer<WithGradient> summer(point_m, distances_m.data());
  summer.add_all(patch.shared_edges);
  summer.add_all(patch.rim_edges);
  summer.add_all(patch.faces);
  summer.add_to(sums);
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
