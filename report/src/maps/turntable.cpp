#include "maps/turntable.hpp"

#include <array>
#include <string>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"

#include "maps/shape_view.hpp"

namespace cometnav::report {
namespace {

constexpr int turntable_longitudes = 18;
constexpr std::array turntable_latitudes_deg{-50, 10, 55};  // the pointer drags the near side

}  // namespace

Html turntable(const Mesh& mesh, std::span<const FaceColour> face_colours) {
  const RayCaster caster(mesh);
  Viewpoint viewpoint{.width_m = 2.1 * bounding_radius_m(mesh), .width_px = 440, .height_px = 440};
  std::string markup =
      fmt::format(R"(<div class="turntable" style="grid-template-columns: repeat({}, 1fr);">)",
                  turntable_longitudes);
  for (const int latitude_deg : turntable_latitudes_deg) {
    for (int k = 0; k < turntable_longitudes; ++k) {
      const int longitude_deg = 360 - 360 * (k + 1) / turntable_longitudes;
      viewpoint.towards_viewer =
          internal::direction_at(radians(longitude_deg), radians(latitude_deg));
      const bool is_first = latitude_deg == turntable_latitudes_deg[1] && longitude_deg == 80;
      markup += fmt::format(
          R"(<span tabindex="0" title="From longitude {}, latitude {}"></span><div{}>{}</div>)",
          longitude_deg, latitude_deg, is_first ? R"( class="first")" : "",
          ShapeView(caster, viewpoint).picture(face_colours).html().markup());
    }
  }
  return Html::trusted(markup + "</div>");
}

}  // namespace cometnav::report
