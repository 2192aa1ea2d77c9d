#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/landing.hpp"

#include "comet_shape.hpp"
#include "examples.hpp"
#include "noise.hpp"

namespace cometnav {

// A spinning top with a ridge on its equator, and boulders.
std::filesystem::path write_rubble_drop(const std::filesystem::path& folder, std::uint64_t seed) {
  Mesh mesh = cube_sphere(60);
  for (Eigen::Vector3d& vertex : mesh.vertices_m) {
    const double top_m = 430 + 70 * std::exp(-std::hypot(vertex.z(), 0.1) * 3.5);
    const double boulders_m =
        14 * std::max(0.0, smooth_noise(derive_seed(seed, 801), 18 * vertex) - 0.3);
    vertex *= top_m + 12 * smooth_noise(derive_seed(seed, 800), 3 * vertex) + boulders_m;
  }
  write_ply(folder / "rubble.ply", mesh, 1);
  internal::write_atomically(
      folder / "rubble.yaml",
      "version: 1\nname: Generated rubble pile\nshape: {file: rubble.ply, unit: m}\ngm_m3_s2: 30\n"
      "rotation: {pole_ra_deg: 0, pole_dec_deg: 90, w_deg: 0, wdot_deg_per_day: 1130}\n");
  internal::write_atomically(
      folder / "home.csv",
      fmt::format("time_utc,x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n2018-10-03T00:00,{0}\n2018-10-"
                  "04T00:00,{0}\n",
                  fmt::format("3000,0,0,{:.0f},2e10,0", 1.25 * astronomical_unit_m)));
  internal::write_atomically(folder / "drop.yaml", examples::drop);
  return folder / "drop.yaml";
}

}  // namespace cometnav
