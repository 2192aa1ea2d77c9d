// What an orbit determination needs of a body's mesh: its polyhedral gravity, its size and its
// surface. With these, a program reads a run file exactly as `cometnav od` does:
//
//   const OrbitRun run = read_orbit_run("run.yaml", mesh_services());
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {

std::shared_ptr<const ShapeSurface> surface_of(RayCaster mesh);

/// `warn` is told of any repair to the mesh, while the run file is read.
ShapeServices mesh_services(const std::function<void(const std::string&)>& warn = {});

}  // namespace cometnav
