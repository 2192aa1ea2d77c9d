#include <span>
#include <string>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/shape_rays.hpp"
#include "cometnav/onboard/flight_loop.hpp"
#include "cometnav/onboard/map_block.hpp"

#include "fuzz/entry_points.hpp"

namespace cometnav::test::entry {

void map_block(File file) {
  const std::string bytes = internal::read_bytes(file);
  const std::optional<FlightMap> map = map_in_block(std::as_bytes(std::span(bytes)));
  if (!map) throw InputError(file, "is no map");
  map_block_of(*map);
  internal::ShapeRays(map->shape).entry({1, 1, 100}, -Eigen::Vector3d::UnitZ());
}

// The seed is of version 1, so this also shows that such a state still opens.
void saved_loop(File file) {
  const Epoch start;
  std::optional<FlightLoop> loop = FlightLoop::create(
      {.camera = {.width = 32,
                  .height = 32,
                  .pixel_from_plane = 1000 * Eigen::Matrix2d::Identity()},
       .dynamics = {.gm_m3_s2 = 600,
                    .rotation = steady_rotation(start, Eigen::Matrix3d::Identity(), 1e-4),
                    .sun = steady_motion(start, {{5e11, 0, 0}})},
       .radius_m = 2000,
       .state = {{0, 0, 1e5}}});
  const std::string bytes = internal::read_bytes(file);
  if (!loop || !loop->restore(std::as_bytes(std::span(bytes))))
    throw InputError(file, "is no saved loop");
  loop->plan(loop->estimate().time + 60);
}

}  // namespace cometnav::test::entry
