// Limits that several readers share. docs/reference/limits.md lists every reader's.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>

namespace cometnav::internal {

/// In tables and YAML. Its square and its cube are still finite.
inline constexpr double largest_number = 1e100;

inline constexpr std::size_t most_mesh_faces = 20'000'000;
inline constexpr std::size_t most_mesh_vertices = 3 * most_mesh_faces;  // STL shares none

/// Throws InputError once gzip data have given more than a file of `stored_bytes` may.
void check_gzip_expansion(const std::filesystem::path& file, std::size_t stored_bytes,
                          std::size_t inflated_bytes);

/// Throws InputError for entities, deep nesting or too many elements, before a tree is built.
void check_xml_limits(const std::filesystem::path& file, std::string_view text);

}  // namespace cometnav::internal
