// Geomview's OFF in text. Normals, colours and texture coordinates follow what is read on a line.
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {

void read_off(TextLines& lines, MeshBuilder& builder) {
  const std::string_view keyword = lines.word(0);
  if (keyword.find_first_of("4n") != std::string_view::npos ||
      (lines.size() > 1 && internal::equal_ignoring_case(lines.word(1), "binary"))) {
    builder.refuse("found a binary or many-dimensional OFF, expected text in three dimensions");
  }
  const std::size_t first_count = lines.size() > 1 ? 1 : 0;
  if (first_count == 0) lines.require_next("the counts of vertices and faces");
  const std::int64_t vertices = lines.integer(first_count);
  const std::int64_t faces = lines.integer(first_count + 1);
  builder.check_counts(vertices, faces);

  for (std::int64_t i = 0; i < vertices; ++i) {
    lines.require_next("more vertices");
    builder.add_vertex(lines.vector(0));
  }
  std::vector<std::int64_t> corners;
  for (std::int64_t i = 0; i < faces; ++i) {
    lines.require_next("more faces");
    builder.check_corner_count(lines.integer(0));
    corners.resize(lines.integer(0));
    for (std::size_t k = 0; k < corners.size(); ++k) corners[k] = lines.integer(k + 1);
    builder.add_face(corners, 0);
  }
  lines.require_end();
}

}  // namespace cometnav::shape
