// Plate tables: counts, vertices, then plates. The count of plates stands beside that of vertices
// or above the plates. Rows may be numbered, and a plate may follow its count of corners, 3.
#include <optional>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

// Checks the optional first column of one block of rows.
class RowNumbers {
 public:
  /// The column at which the row's three values start.
  std::size_t check(const TextLines& lines, const MeshBuilder& builder, bool may_be_corner_count) {
    if (row_ == 0) width_ = lines.size() == 3 ? 3 : 4;
    if (lines.size() != width_) {
      builder.refuse(fmt::format("found {} values, expected {}", lines.size(),
                                 row_ == 0 ? "3, or a row number and 3" : std::to_string(width_)));
    }
    if (width_ == 4) {
      const std::int64_t number = lines.integer(0);
      if (row_ == 0) first_ = may_be_corner_count && number == 3 ? 3 : number == 0 ? 0 : 1;
      const std::int64_t expected = first_ == 3 ? 3 : first_ + row_;
      if (number != expected)
        builder.refuse(fmt::format("the row starts with {}, expected {}", number, expected));
    }
    ++row_;
    return width_ - 3;
  }

  std::optional<std::int64_t> first() const {
    return width_ == 4 ? std::optional(first_) : std::nullopt;
  }

 private:
  std::size_t width_ = 0;
  std::int64_t row_ = 0;
  std::int64_t first_ = 0;
};

template <typename Visit>
void for_each_plate(TextLines lines, const MeshBuilder& builder, std::int64_t plates, Visit visit) {
  RowNumbers numbers;
  for (std::int64_t i = 0; i < plates; ++i) {
    lines.require_next("more plates");
    if (lines.size() == 1 && lines.word(0) == "3") lines.require_next("a plate");
    const std::size_t at = numbers.check(lines, builder, true);
    visit(std::array{lines.integer(at), lines.integer(at + 1), lines.integer(at + 2)});
  }
  lines.require_end();
}

// Only the label tells latitude, longitude and radius from x, y and z, but their ranges betray
// them.
void refuse_if_spherical(const Eigen::AlignedBox3d& box, const MeshBuilder& builder) {
  const auto spans = [&](int axis, double lowest, double highest) {
    return box.min()[axis] >= lowest && box.max()[axis] <= highest &&
           box.sizes()[axis] > 0.9 * (highest - lowest);
  };
  const auto longitude = [&](int axis) { return spans(axis, 0, 360) || spans(axis, -180, 180); };
  if (box.min().z() > 0 &&
      ((spans(0, -90, 90) && longitude(1)) || (longitude(0) && spans(1, -90, 90)))) {
    builder.refuse("the vertices look like latitude, longitude and radius, expected x, y and z");
  }
}

}  // namespace

void read_plates(TextLines& lines, MeshBuilder& builder) {
  const std::int64_t vertices = lines.integer(0);
  const bool both_counts = lines.size() == 2;
  std::int64_t plates = both_counts ? lines.integer(1) : 0;
  builder.check_counts(vertices, plates);
  if (TextLines ahead = lines; ahead.next() && ahead.is("v")) return read_obj(ahead, builder);

  RowNumbers numbers;
  Eigen::AlignedBox3d box;
  for (std::int64_t i = 0; i < vertices; ++i) {
    lines.require_next("more vertices");
    const Eigen::Vector3d vertex = lines.vector(numbers.check(lines, builder, false));
    builder.add_vertex(vertex);
    box.extend(vertex);
  }
  refuse_if_spherical(box, builder);
  if (!both_counts) {
    lines.require_next("the count of plates");
    if (lines.size() != 1)
      builder.refuse(fmt::format("found {} values, expected the count of plates", lines.size()));
    plates = lines.integer(0);
    builder.check_counts(vertices, plates);
  }

  bool uses_zero = false;
  bool uses_count = false;
  for_each_plate(lines, builder, plates, [&](const auto& corners) {
    uses_zero |= std::ranges::count(corners, 0) > 0;
    uses_count |= std::ranges::count(corners, vertices) > 0;
  });
  if (plates > 0 && !uses_zero && !uses_count && !numbers.first()) {
    builder.refuse(fmt::format(
        "no plate uses vertex 0 or {}, so they may count from 0 or 1; number the vertex rows",
        vertices));
  }
  const int first_index = uses_zero || (!uses_count && numbers.first() == 0) ? 0 : 1;
  for_each_plate(lines, builder, plates,
                 [&](const auto& corners) { builder.add_face(corners, first_index); });
}

}  // namespace cometnav::shape
