// What `cometnav info` says of a body, its shape and its gravity field.
#pragma once

#include "cometnav/astro/body.hpp"

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

/// Sizes are left out of a mesh whose unit is not known, and mass properties if it bounds no solid.
Json describe_mesh(const ShapeFile& shape, bool unit_is_known, Console& console);
Json describe_body(const Body& body, Console& console);
Json describe_gravity_file(const std::filesystem::path& file, Console& console);

}  // namespace cometnav::cli
