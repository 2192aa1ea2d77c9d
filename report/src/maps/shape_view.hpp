// A shaded orthographic picture of a mesh, to draw maps and paths on.
//
//   const ShapeView view(caster, whole_shape(caster.mesh(), {0, 0, 1}));
//   const ColourScale scale{"Slope (deg)", 0, 90};
//   Picture picture = view.picture(scale.colours(slopes_deg));
//   view.draw_path(picture, path_m, {.colour = Colour::orange});
//   picture.marker(view.pixel(site_m));
//   page.append(picture.html() + legend_of(scale));
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "html/picture.hpp"

namespace cometnav::report {

/// In the body frame. Directions may have any length.
struct Viewpoint {
  Eigen::Vector3d towards_viewer = Eigen::Vector3d::UnitZ();
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  double width_m = 0;
  /// Shown upwards; if it lies along the line of sight, y or x is.
  Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  /// By default from the viewer's upper left. It casts no shadows, which would hide a map.
  std::optional<Eigen::Vector3d> towards_light;
  int width_px = 640;
  int height_px = 520;
};

/// `viewpoint` with the centre and width that show all the points, with a margin.
Viewpoint framing(std::span<const Eigen::Vector3d> points_m, Viewpoint viewpoint);
Viewpoint whole_shape(const Mesh& mesh, const Eigen::Vector3d& towards_viewer);

/// Casts its rays once; each picture after that is cheap.
class ShapeView {
 public:
  ShapeView(RayCaster caster, const Viewpoint& viewpoint);

  /// With a colour for every face, or none for grey. It has a scale bar.
  Picture picture(std::span<const FaceColour> face_colours = {}) const;

  /// Where a point shows, as Picture's marks take it. It may be outside the picture.
  Eigen::Vector2d pixel(const Eigen::Vector3d& point_m) const;
  /// Whether terrain lies between the viewer and a point, which may be on the surface.
  bool hidden(const Eigen::Vector3d& point_m) const;
  double metres_per_pixel() const { return metres_per_pixel_; }

  /// A line through the points, broken where they are hidden.
  void draw_path(Picture& picture, std::span<const Eigen::Vector3d> points_m,
                 const Mark& mark = {}) const;

 private:
  struct Sample {
    std::uint32_t face = RayHit::no_face;
    float brightness = 0;
  };

  RayCaster caster_;
  Viewpoint viewpoint_;
  Eigen::Matrix3d view_from_body_;  // rows: rightwards, upwards and towards the viewer
  double metres_per_pixel_;
  std::vector<Sample> samples_;
};

}  // namespace cometnav::report
