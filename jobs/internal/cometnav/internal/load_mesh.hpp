#pragma once

#include <string>

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

/// A body's mesh, with any repair passed on as a warning.
inline Mesh load_mesh(const Body& body, Monitor& monitor, const LoadShapeOptions& options = {}) {
  LoadedShape shape = load_shape(body, options);
  if (const std::string repairs = shape.repairs(); !repairs.empty()) {
    monitor.warn(body.required_shape().file.string() + ": " + repairs);
  }
  return std::move(shape.mesh);
}

}  // namespace cometnav::jobs
