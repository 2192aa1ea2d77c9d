#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "formats/text_lines.hpp"

namespace cometnav::shape {

enum class PlyType { int8, uint8, int16, uint16, int32, uint32, int64, uint64, float32, float64 };

struct PlyProperty {
  enum class Role { x, y, z, corners, unused };

  Role role = Role::unused;
  PlyType type = PlyType::float32;
  std::optional<PlyType> count_type;  ///< Set for a list.
};

struct PlyElement {
  enum class Kind { vertex, face, other };

  Kind kind = Kind::other;
  std::int64_t count = 0;
  std::vector<PlyProperty> properties;
};

struct PlyHeader {
  std::optional<std::endian> byte_order;  ///< None for text.
  std::vector<PlyElement> elements;
};

/// Leaves `lines` at end_header.
PlyHeader read_ply_header(TextLines& lines, const MeshBuilder& builder);

}  // namespace cometnav::shape
