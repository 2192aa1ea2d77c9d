// Gaskell's implicitly connected quadrilaterals (ICQ): Q, then (Q + 1)^2 vertices for each of the
// six sides of a cube, row by row. The vertices along the cube's edges are listed on each side.
#include <algorithm>
#include <map>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

using CubePlace = std::array<std::int64_t, 3>;

// Where column i and row j of a side lie on a cube of edge q.
CubePlace place_on_cube(int side, std::int64_t i, std::int64_t j, std::int64_t q) {
  const std::array<CubePlace, 6> places{{{i, q - j, q},
                                         {i, 0, q - j},
                                         {0, q - i, q - j},
                                         {q - i, q, q - j},
                                         {q, i, q - j},
                                         {i, j, 0}}};
  return places[side];
}

// Joins the sides by their places on the cube, since rounding can part the copies of a vertex.
class IcqSeams {
 public:
  /// The vertex's number in the mesh.
  std::int64_t add(const Eigen::Vector3d& vertex, const CubePlace& place, bool on_edge,
                   MeshBuilder& builder) {
    box_.extend(vertex);
    const std::int64_t next = std::ssize(builder.vertices_m());
    if (on_edge) {
      const auto [known, is_new] = edges_.try_emplace(place, next, vertex);
      widest_ = std::max(widest_, (known->second.second - vertex).norm());
      if (!is_new) return known->second.first;
    }
    builder.add_vertex(vertex);
    return next;
  }

  void check(std::int64_t q, MeshBuilder& builder) const {
    const double cell = box_.sizes().maxCoeff() / static_cast<double>(q);
    builder.set_place({}, 0);
    if (!(widest_ <= cell / 4)) {
      builder.refuse(fmt::format(
          "the six sides are up to {:g} apart along their edges, expected those of an ICQ to meet",
          widest_));
    }
    if (widest_ > cell / 1000)
      builder.note(fmt::format("the six sides are joined across gaps of up to {:g}", widest_));
  }

 private:
  std::map<CubePlace, std::pair<std::int64_t, Eigen::Vector3d>> edges_;
  Eigen::AlignedBox3d box_;
  double widest_ = 0;
};

}  // namespace

// After as many rows as its first line counts, a plate table has the count of plates.
bool starts_as_icq(TextLines lines) {
  constexpr std::int64_t largest_q = 10'000;
  const std::int64_t q = lines.size() == 1 ? internal::parse_integer(lines.word(0)).value_or(0) : 0;
  if (q < 1 || q > largest_q) return false;
  for (std::int64_t row = 0; row <= q; ++row) {
    if (!lines.next() || lines.size() < 3 || lines.is("v")) return false;
  }
  return true;
}

void read_icq(TextLines& lines, MeshBuilder& builder) {
  const std::int64_t q = lines.integer(0);
  builder.set_place({}, 0);
  builder.check_counts(6 * q * q + 2, 12 * q * q);
  const std::string wanted =
      fmt::format("the {} vertices of an ICQ of {}", 6 * (q + 1) * (q + 1), q);
  IcqSeams seams;
  std::vector<std::int64_t> above(q + 1);
  std::vector<std::int64_t> row(q + 1);
  for (int side = 0; side < 6; ++side) {
    for (std::int64_t j = 0; j <= q; ++j) {
      for (std::int64_t i = 0; i <= q; ++i) {
        lines.require_next(wanted);
        if (lines.size() > 4)
          builder.refuse(
              fmt::format("found {} values, expected x, y, z and at most an albedo", lines.size()));
        row[i] = seams.add(lines.vector(0), place_on_cube(side, i, j, q), i % q == 0 || j % q == 0,
                           builder);
        if (i == 0 || j == 0) continue;
        builder.add_face(std::array{above[i - 1], row[i - 1], row[i]}, 0);
        builder.add_face(std::array{above[i - 1], row[i], above[i]}, 0);
      }
      std::swap(above, row);
    }
  }
  lines.require_end();
  seams.check(q, builder);
}

}  // namespace cometnav::shape
