#pragma once

#include <utility>

#include "cometnav/shape/check.hpp"

#include "program/console.hpp"

namespace cometnav::cli {

/// A body's mesh, with any repair passed on as a warning.
inline Mesh load_mesh(const Body& body, Console& console, const LoadShapeOptions& options = {}) {
  LoadedShape shape = load_shape(body, options);
  if (const std::string repairs = shape.repairs(); !repairs.empty()) {
    console.warn(body.required_shape().file.string() + ": " + repairs);
  }
  return std::move(shape.mesh);
}

}  // namespace cometnav::cli
