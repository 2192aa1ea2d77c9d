// Triangles of bright stars, by shape, for fields of about one size. A star with fewer than eight
// brighter ones within half a field makes a triangle with every two of them. That is some 70 to a
// field, among its ten brightest stars, however rich or poor that part of the sky is.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "cometnav/imaging/star_catalogue.hpp"

#include "kernels/star_matching.hpp"

namespace cometnav::imaging {

class TriangleIndex {
 public:
  /// `field_rad` is the side of a square as large as the field.
  TriangleIndex(const StarCatalogue& catalogue, double field_rad);

  /// Tries the triangles whose faintest source has a rank from `first_rank` up to `end_rank`,
  /// mirrored and not. The judge's camera may be wrong in scale by the factor `zoom_tolerance`.
  /// The guess is in the catalogue's frame, with no aberration. It allocates nothing.
  std::optional<SkyGuess> search(std::uint32_t first_rank, std::uint32_t end_rank,
                                 double zoom_tolerance, GuessJudge& judge) const;

 private:
  /// What a turn, a mirror or a change of scale leaves of a triangle, and its size.
  struct Shape {
    float middle = 0;  ///< These two sides are shares of the longest.
    float shortest = 0;
    float longest_rad = 0;
  };
  using Corners = std::array<std::uint32_t, 3>;
  struct Triangle {
    Shape shape;
    Corners corners;  ///< Opposite the shortest, the middle and the longest side.
  };
  static constexpr int shape_bins = 256;

  static Triangle triangle_of(std::array<Eigen::Vector3d, 3> points, const Corners& corners);
  static int bin_of(float share);
  void sort_by_shape();
  std::optional<SkyGuess> try_triangle(const Corners& ranks, double zoom_tolerance,
                                       GuessJudge& judge) const;

  double field_rad_;
  std::vector<Eigen::Vector3d> stars_;  // the brightest first
  std::vector<Triangle> triangles_;     // by the bin of `middle`, then by `shortest`
  std::array<std::uint32_t, shape_bins + 1> bin_starts_{};
  // For each star that is in a triangle, the brightest within a field of it: they test a guess.
  std::vector<std::uint32_t> witnesses_;
  std::vector<std::uint32_t> witness_starts_;
};

}  // namespace cometnav::imaging
