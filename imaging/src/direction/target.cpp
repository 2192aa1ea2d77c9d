#include <algorithm>

#include <fmt/format.h>

#include "cometnav/imaging/direction.hpp"
#include "cometnav/internal/target_locator.hpp"

namespace cometnav {
namespace {

std::string reason_for(internal::TargetMiss miss, const internal::TargetScene& scene) {
  using enum internal::TargetMiss;
  const std::string place = scene.expected_px
                                ? fmt::format("within {:.0f} px of the prediction", scene.search_px)
                                : "in the frame";
  switch (miss) {
    case no_source:
      return "there is no source but stars " + place;
    case rival_sources:
      return "two sources " + place + " are about as bright";
    case outside:
      return "the body is predicted outside the frame";
    case nothing_like_it:
      return fmt::format("nothing near the prediction looks like a body {:.0f} px across",
                         scene.diameter_px);
    case cut:
      return "the body is cut by the frame's edge or by missing pixels";
    case none:
      break;
  }
  return {};
}

}  // namespace

double apparent_diameter_px(const Frame& frame, double radius_m) {
  if (!frame.camera || !frame.geometry.position_m || !(radius_m > 0)) return 0;
  return 2 * radius_m /
         (std::max(radius_m, frame.geometry.position_m->norm()) * frame.camera->pixel_angle_rad());
}

TargetSighting find_target(const Frame& frame, std::span<const Source> sources,
                           const TargetSearch& search) {
  require_metadata(frame, {.time = false, .pointing = false, .position = false, .sun = false});
  internal::TargetScene scene{.pixels = frame.pixels.view(),
                              .mask = frame.mask.view(),
                              .camera = &frame.camera.value(),
                              .gain_e_per_dn = frame.detector.gain_e_per_dn,
                              .diameter_px = apparent_diameter_px(frame, search.radius_m),
                              .expected_px = search.expected_px,
                              .search_px = search.search_px,
                              .sources = sources,
                              .stars_px = search.stars_px};
  const FrameGeometry& geometry = frame.geometry;
  if (geometry.sun_position_m && geometry.camera_from_j2000)
    scene.towards_sun = *geometry.camera_from_j2000 * geometry.sun_position_m->normalized();
  internal::TargetFix fix =
      internal::TargetLocator(scene.pixels.width, scene.pixels.height).locate(scene);
  fix.sighting.reason = reason_for(fix.miss, scene);
  return fix.sighting;
}

}  // namespace cometnav
