#include "cameras/optics.hpp"

#include <string>
#include <vector>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {
namespace {

/// Zero for a text that names no axis.
Eigen::Vector3d signed_axis(std::string_view text) {
  text = internal::trim(text);
  const double sign = text.starts_with('-') ? -1 : 1;
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.size() != 1 || text[0] < 'x' || text[0] > 'z') return Eigen::Vector3d::Zero();
  return sign * Eigen::Vector3d::Unit(text[0] - 'x');
}

}  // namespace

Camera centred_pinhole(int width, int height, double sample_focal_px, double line_focal_px) {
  Camera camera{width, height, {(width - 1) / 2.0, (height - 1) / 2.0}};
  camera.pixel_from_plane.diagonal() << sample_focal_px, line_focal_px;
  return camera;
}

Camera with_radial_distortion(Camera camera, double k1) {
  Distortion& terms = camera.distortion = {.degree = 3};
  terms.x[3][0] = terms.x[1][2] = terms.y[2][1] = terms.y[0][3] = k1;
  return camera;
}

Camera with_owen_distortion(Camera camera, double focal_length_mm, double e2, double e5,
                            double e6) {
  camera = with_radial_distortion(camera, e2 * focal_length_mm * focal_length_mm);
  Distortion& terms = camera.distortion;
  terms.x[1][1] = terms.y[0][2] = e5 * focal_length_mm * (camera.mirrored() ? -1 : 1);
  terms.x[2][0] = terms.y[1][1] = e6 * focal_length_mm;
  return camera;
}

CameraAxes::CameraAxes(std::string_view text) {
  const std::string names = internal::lower_case(text);
  std::vector<Eigen::Vector3d> axes;
  for (std::size_t start = 0, end = 0; end != names.npos; start = end + 1) {
    end = names.find(',', start);
    axes.push_back(signed_axis(std::string_view(names).substr(start, end - start)));
  }
  const Eigen::Vector3d y = axes.size() > 1 ? axes[1].cross(axes[0]) : Eigen::Vector3d(0, 0, 0);
  if (y.isZero() || axes.size() > 3 || (axes.size() == 3 && axes[2].dot(y) == 0)) {
    throw InputError(fmt::format(
        "found the camera axes {}, expected that of growing sample and the boresight, as in -y,+z",
        internal::quoted_excerpt(text)));
  }
  camera_from_frame << axes[0].transpose(), y.transpose(), axes[1].transpose();
  if (axes.size() == 3) mirrored = axes[2].dot(y) < 0;
}

}  // namespace cometnav::imaging
