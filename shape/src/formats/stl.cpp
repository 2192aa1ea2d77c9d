// STL gives each facet its own three vertices. Its normals are ignored: the winding decides.
#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_facet_bytes = 50;

void add_face_of_last_vertices(MeshBuilder& builder) {
  const std::int64_t end = std::ssize(builder.vertices_m());
  builder.add_face(std::array{end - 3, end - 2, end - 1}, 0);
}

}  // namespace

std::size_t stl_facet_count(std::string_view head) {
  return head.size() < stl_header_bytes
             ? 0
             : load_number<std::uint32_t>(&head[80], std::endian::little);
}

bool has_binary_stl_length(std::string_view head, std::size_t length) {
  return length == stl_header_bytes + stl_facet_bytes * stl_facet_count(head);
}

void read_binary_stl(std::string_view bytes, MeshBuilder& builder) {
  const std::size_t facets = stl_facet_count(bytes);
  const std::size_t length = stl_header_bytes + stl_facet_bytes * facets;
  if (bytes.size() < length || bytes.size() >= length + stl_facet_bytes) {
    builder.refuse(fmt::format("found {} bytes, expected {} for a binary STL of {} facets",
                               bytes.size(), length, facets));
  }
  builder.check_counts(0, static_cast<std::int64_t>(facets));
  for (std::size_t facet = 0; facet < facets; ++facet) {
    builder.set_place("facet", facet + 1);
    const auto value = [&](int i) -> double {
      return load_number<float>(&bytes[stl_header_bytes + stl_facet_bytes * facet + 4 * i],
                                std::endian::little);
    };
    for (const int i : {3, 6, 9}) builder.add_vertex({value(i), value(i + 1), value(i + 2)});
    add_face_of_last_vertices(builder);
  }
}

void read_text_stl(TextLines& lines, MeshBuilder& builder) {
  int corners = 0;
  bool ended = false;
  while (lines.next()) {
    ended = lines.is("endsolid") || lines.is("end");
    if (lines.is("vertex")) {
      builder.add_vertex(lines.vector(1));
      ++corners;
    } else if (lines.is("endloop")) {
      if (corners != 3)
        builder.refuse(fmt::format("found a facet of {} vertices, expected 3", corners));
      add_face_of_last_vertices(builder);
      corners = 0;
    } else if (!ended && !lines.is("facet") && !lines.is("outer") && !lines.is("endfacet") &&
               !lines.is("solid") && !lines.is("color")) {
      builder.refuse("found " + internal::quoted_excerpt(lines.word(0)) +
                     ", expected an STL keyword");
    }
  }
  if (!ended || corners != 0)
    builder.refuse("found the end of the file, expected whole facets and endsolid");
}

}  // namespace cometnav::shape
