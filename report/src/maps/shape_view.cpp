#include "maps/shape_view.hpp"

#include <cmath>
#include <stdexcept>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "html/axis.hpp"

namespace cometnav::report {
namespace {

Eigen::Matrix3d axes_of_view(const Viewpoint& viewpoint) {
  const Eigen::Vector3d back = viewpoint.towards_viewer.normalized();
  Eigen::Vector3d right = viewpoint.up.normalized().cross(back);
  if (right.norm() < 1e-6) right = Eigen::Vector3d::UnitY().cross(back);
  if (right.norm() < 1e-6) right = Eigen::Vector3d::UnitX().cross(back);
  right.normalize();
  Eigen::Matrix3d view_from_body;
  view_from_body << right.transpose(), back.cross(right).transpose(), back.transpose();
  return view_from_body;
}

Eigen::Vector2d middle_pixel(const Viewpoint& viewpoint) {
  return {(viewpoint.width_px - 1) / 2.0, (viewpoint.height_px - 1) / 2.0};
}

void draw_scale_bar(Picture& picture, const Viewpoint& viewpoint) {
  const double length_m = round_step(viewpoint.width_m / 10);
  const Eigen::Vector2d start(0.03 * viewpoint.width_px, 0.97 * viewpoint.height_px);
  const std::array<Eigen::Vector2d, 2> bar{
      start, start + Eigen::Vector2d(length_m / viewpoint.width_m * viewpoint.width_px, 0)};
  picture.polyline(bar, {.colour = Colour::grey});
  picture.label(
      start,
      length_m < 1000 ? fmt::format("{:g} m", length_m) : fmt::format("{:g} km", length_m / 1000),
      Colour::grey);
}

}  // namespace

Viewpoint framing(std::span<const Eigen::Vector3d> points_m, Viewpoint viewpoint) {
  const Eigen::Matrix3d view_from_body = axes_of_view(viewpoint);
  Eigen::AlignedBox3d box;
  for (const Eigen::Vector3d& point_m : points_m) box.extend(view_from_body * point_m);
  const double aspect = static_cast<double>(viewpoint.width_px) / viewpoint.height_px;
  viewpoint.centre_m = view_from_body.transpose() * box.center();
  viewpoint.width_m = 1.1 * std::max(box.sizes().x(), aspect * box.sizes().y());
  if (!(viewpoint.width_m > 0)) viewpoint.width_m = 1;  // one point, or none
  return viewpoint;
}

Viewpoint whole_shape(const Mesh& mesh, const Eigen::Vector3d& towards_viewer) {
  return framing(mesh.vertices_m, {.towards_viewer = towards_viewer});
}

ShapeView::ShapeView(RayCaster caster, const Viewpoint& viewpoint)
    : caster_(std::move(caster)),
      viewpoint_(viewpoint),
      view_from_body_(axes_of_view(viewpoint)),
      metres_per_pixel_(viewpoint.width_m / viewpoint.width_px) {
  if (!(viewpoint.width_m > 0 && viewpoint.towards_viewer.norm() > 0) || viewpoint.width_px < 1 ||
      viewpoint.height_px < 1) {
    throw std::invalid_argument("a view of a shape needs a direction, a width and pixels");
  }
  samples_.resize(static_cast<std::size_t>(viewpoint.width_px) * viewpoint.height_px);
  const Eigen::Matrix3d body_from_view = view_from_body_.transpose();
  const Eigen::Vector3d light =
      viewpoint.towards_light.value_or(body_from_view * Eigen::Vector3d(-0.5, 0.5, 1)).normalized();
  const double standoff_m = 1.1 * bounding_radius_m(caster_.mesh(), viewpoint.centre_m);

  tbb::parallel_for(0, viewpoint.height_px, [&](int line) {
    for (int sample = 0; sample < viewpoint.width_px; ++sample) {
      const Eigen::Vector2d across_m =
          (Eigen::Vector2d(sample, line) - middle_pixel(viewpoint)) * metres_per_pixel_;
      const RayHit hit = caster_.first_hit(
          viewpoint.centre_m +
              body_from_view * Eigen::Vector3d(across_m.x(), -across_m.y(), standoff_m),
          -body_from_view.col(2));
      if (!hit) continue;
      const double lit = caster_.mesh().area_vector_m2(hit.face).normalized().dot(light);
      samples_[line * viewpoint.width_px + sample] = {
          hit.face, static_cast<float>(0.3 + 0.7 * std::max(lit, 0.0))};
    }
  });
}

Picture ShapeView::picture(std::span<const FaceColour> face_colours) const {
  if (!face_colours.empty() && face_colours.size() != caster_.mesh().faces.size()) {
    throw std::invalid_argument("a picture of a shape needs a colour for every face, or none");
  }
  std::vector<std::uint8_t> bytes;
  bytes.reserve(3 * samples_.size());
  for (const auto& [face, brightness] : samples_) {
    const bool coloured = !face_colours.empty() && face != RayHit::no_face;
    for (const float level : coloured ? face_colours[face] : jobs::bare_terrain_colour) {
      bytes.push_back(static_cast<std::uint8_t>(level * brightness));
    }
  }
  Picture picture = Picture::rgb(
      bytes, viewpoint_.width_px, viewpoint_.height_px,
      {.longest_side_px = std::max(viewpoint_.width_px, viewpoint_.height_px), .jpeg_quality = 88});
  draw_scale_bar(picture, viewpoint_);
  return picture;
}

Eigen::Vector2d ShapeView::pixel(const Eigen::Vector3d& point_m) const {
  const Eigen::Vector3d seen_m = view_from_body_ * (point_m - viewpoint_.centre_m);
  return middle_pixel(viewpoint_) + Eigen::Vector2d(seen_m.x(), -seen_m.y()) / metres_per_pixel_;
}

bool ShapeView::hidden(const Eigen::Vector3d& point_m) const {
  return caster_.blocked(point_m, view_from_body_.row(2));
}

void ShapeView::draw_path(Picture& picture, std::span<const Eigen::Vector3d> points_m,
                          const Mark& mark) const {
  std::vector<Eigen::Vector2d> pixels;
  pixels.reserve(points_m.size());
  for (const Eigen::Vector3d& point_m : points_m) {
    pixels.push_back(hidden(point_m) ? Eigen::Vector2d(NAN, NAN) : pixel(point_m));
  }
  picture.polyline(pixels, mark);
}

}  // namespace cometnav::report
