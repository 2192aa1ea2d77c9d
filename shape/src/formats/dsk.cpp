// SPICE's DSK. A large model comes in several segments, which share no vertices.
#include "cometnav/internal/dsk.hpp"

#include <fmt/format.h>

#include "formats/readers.hpp"

namespace cometnav::shape {

Mesh read_dsk_mesh(const std::filesystem::path& file) {
  MeshBuilder builder(file, 1000);
  const std::vector<internal::DskSegment> segments = internal::read_dsk(file);
  for (const internal::DskSegment& segment : segments) {
    const internal::DskSegment& first = segments.front();
    if (segment.body != first.body || segment.surface != first.surface ||
        segment.frame != first.frame) {
      builder.refuse(fmt::format(
          "found surface {} of body {} in frame {} and surface {} of body {} in frame {}, expected "
          "one",
          first.surface, first.body, first.frame, segment.surface, segment.body, segment.frame));
    }
    const std::int64_t earlier = std::ssize(builder.vertices_m());
    for (const Eigen::Vector3d& vertex_km : segment.vertices_km) builder.add_vertex(vertex_km);
    for (const auto& [a, b, c] : segment.plates) {
      builder.add_face(std::array{earlier + a, earlier + b, earlier + c}, 1);
    }
  }
  Mesh mesh = builder.finish();
  if (segments.size() > 1) weld_vertices(mesh);
  return mesh;
}

}  // namespace cometnav::shape
